# Everything needed to use shearnb, regenerate the paper and run the notebooks (the "lab" extra):
#     conda env create -f environment.yml
name: shearnb
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - numpy>=2.0
  - scipy>=1.15
  - numba>=0.61
  - matplotlib>=3.9
  - pillow>=11
  - tifffile>=2024.8
  - imagecodecs>=2024.9
  - tqdm>=4.66
  - typing_extensions>=4.12
  - pywavelets>=1.7
  - scikit-image>=0.25
  - ipykernel>=6.29
  - jupyterlab>=4.2
  - pip
  - pip:
      - sporco>=0.2.2
      - pyshearlab-mind>=0.0.3
      - curvelets>=1.2
      - --editable .
