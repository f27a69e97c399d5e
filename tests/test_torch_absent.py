"""Without PyTorch, the rest works and the layer says what to install."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize("statement", ["import shearnb.torch", "shearnb.torch.ShearletBands"])
def test_the_layer_names_its_extra(statement):
    script = (
        "import sys; sys.modules['torch'] = None; import shearnb; "
        f"assert 'torch' not in dir(shearnb); {statement}"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stderr.splitlines()[-1].startswith("ImportError")
    assert 'pip install ".[torch]"' in result.stderr.splitlines()[-1]
