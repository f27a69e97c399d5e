# Everything needed to use shearnb, regenerate the paper, run the notebooks and run the tests
# (the "lab" and "test" extras):
#     conda env create -f environment.yml
name: shearnb
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - numpy>=2.0
  - scipy>=1.15
  - numba>=0.61
  - llvmlite>=0.44
  - psutil>=6
  - matplotlib>=3.9
  - pillow>=11
  - tifffile>=2026.3.3
  - imagecodecs>=2026.3.6
  - tqdm>=4.66
  - typing_extensions>=4.12
  - pywavelets>=1.7
  - scikit-image>=0.25
  - ipykernel>=6.29
  - jupyterlab>=4.2
  - pytest>=8.2
  - pytest-xdist>=3.8
  - hypothesis>=6.110
  - pyyaml>=6
  - astropy>=7
  - nibabel>=5.3
  - pydicom>=3
  - pip
  - pip:
      - sporco>=0.2.2.post1
      - pyshearlab-mind>=0.0.3
      - curvelets>=1.2
      - nbval>=0.11
      - nbclient>=0.10
      - ppft-py>=0.1
      - pylops>=2.4
      - dask[array,distributed]>=2024.8
      - --editable .
