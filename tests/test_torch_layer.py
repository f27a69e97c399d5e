"""The PyTorch layer against the NumPy class, and under autograd, vmap and the compiler."""

import copy
import io
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import naive_bands as naive
import shearnb
from direct_sums import relative_error
from strategies import band_transforms, dtypes, generators, noise, tolerance

torch = pytest.importorskip("torch")

from torch._subclasses import FakeTensorMode  # noqa: E402
from torch.autograd import forward_ad  # noqa: E402
from torch.fx.experimental.proxy_tensor import make_fx  # noqa: E402
from torch.utils._python_dispatch import TorchDispatchMode  # noqa: E402
from torch.utils._pytree import tree_leaves  # noqa: E402

from shearnb.torch import ShearletBands  # noqa: E402

# PyTorch's forward mode and compiler use parts of PyTorch that it has deprecated.
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:torch.*")

batches = st.sampled_from([(), (1,), (3,), (2, 2)])
each_border = pytest.mark.parametrize("borders", ["symmetric", "periodic"])
each_kind = pytest.mark.parametrize("analytic", [False, True])


def layer_like(B):
    return ShearletBands(B.shape, shears=B.shears, borders=B.borders, analytic=B.analytic)


def randn(*shape, dtype=torch.float64, **options):
    return torch.randn(shape, dtype=dtype, generator=torch.Generator().manual_seed(0), **options)


@given(band_transforms(), dtypes, batches, generators)
def test_forward_is_that_of_the_numpy_class_and_of_the_definition(B, dtype, batch, rng):
    image = noise(rng, batch + B.shape, np.finfo(dtype).dtype if B.analytic else dtype)
    tensor = torch.tensor(image)
    found, wanted = layer_like(B)(tensor).numpy(), B.forward(image)
    assert (found.shape, found.dtype) == (wanted.shape, wanted.dtype)
    assert relative_error(found, wanted) < tolerance(dtype)
    defined = naive.forward(image, len(B.shape), B.shears, B.borders, B.analytic)
    assert relative_error(found, defined) < tolerance(dtype)
    assert np.array_equal(tensor, image)


@given(band_transforms(), dtypes, batches, generators)
def test_the_adjoint_of_any_tensor_is_that_of_the_numpy_class(B, dtype, batch, rng):
    bands, layer = noise(rng, (*batch, B.n_bands, *B.shape), dtype), layer_like(B)
    tensor, wanted = torch.tensor(bands), B.adjoint(bands)
    for found in (layer.adjoint(tensor).numpy(), layer.inverse(tensor).numpy()):
        assert (found.shape, found.dtype) == (wanted.shape, wanted.dtype)
        assert relative_error(found, wanted) < tolerance(dtype)
    assert np.array_equal(tensor, bands)


@given(band_transforms())
def test_the_attributes_are_those_of_the_numpy_class_after_any_casts(B):
    layer = layer_like(B).half().type(torch.float32).double()
    for name in ("shape", "shears", "borders", "analytic", "n_bands"):
        assert getattr(layer, name) == getattr(B, name)
    for name in ("scale", "direction", "noise_level"):
        np.testing.assert_array_equal(getattr(layer, name).numpy(), getattr(B, name), strict=True)
    assert repr(layer) == repr(B)


@each_border
@each_kind
@pytest.mark.parametrize("shape", [(4, 5), (2, 3, 2)])
def test_first_and_second_derivatives(shape, borders, analytic):
    layer = ShearletBands(shape, shears=(0, 1), borders=borders, analytic=analytic)
    image = randn(2, *shape, requires_grad=True)
    bands = randn(layer.n_bands, *shape, dtype=layer(image).dtype, requires_grad=True)
    for function, values in [(layer, image), (layer.adjoint, bands)]:
        assert torch.autograd.gradcheck(function, values, check_forward_ad=True, fast_mode=True)
        assert torch.autograd.gradgradcheck(function, values, fast_mode=True)


def test_derivatives_entry_by_entry_for_complex_images():
    layer = ShearletBands((2, 3), shears=(1,))
    image = randn(2, 3, dtype=torch.complex128, requires_grad=True)
    assert torch.autograd.gradcheck(layer, image)
    assert torch.autograd.gradgradcheck(layer, image)


@each_kind
def test_the_hessian_of_the_energy_is_the_identity(analytic):
    layer, image = ShearletBands((3, 4), shears=(1, 2), analytic=analytic), randn(3, 4)

    def energy(x):
        bands = layer(x)
        return (bands * bands.conj()).real.sum() / 2

    hessians = torch.func.hessian(energy)(image), torch.autograd.functional.hessian(energy, image)
    for hessian in hessians:
        torch.testing.assert_close(hessian.reshape(12, 12), torch.eye(12).double())


def test_nothing_is_saved_for_the_backward_pass_and_results_may_be_changed_in_place():
    layer, image, saved = ShearletBands((6, 7)), randn(6, 7, requires_grad=True), []
    with torch.autograd.graph.saved_tensors_hooks(saved.append, lambda _: None):
        back = layer.adjoint(layer(image).add_(1)).add_(1)
    back.sum().backward()
    assert saved == []
    torch.testing.assert_close(image.grad, torch.ones_like(image))


@each_kind
def test_vmap_along_any_axis_and_gradients_for_each_sample(analytic):
    layer, images = ShearletBands((5, 6), shears=(1, 2), analytic=analytic), randn(3, 5, 6)
    bands = layer(images)
    torch.testing.assert_close(torch.vmap(layer, 1)(images.movedim(0, 1)), bands)
    torch.testing.assert_close(torch.vmap(layer.adjoint, -1)(bands.movedim(0, -1)), images)
    gradients = torch.vmap(torch.func.grad(lambda x: layer(x).abs().square().sum()))(images)
    torch.testing.assert_close(gradients, 2 * images)


@pytest.mark.slow
@pytest.mark.parametrize(("backend", "analytic"), [("inductor", False), ("aot_eager", True)])
def test_it_compiles_as_one_graph_for_any_batch(backend, analytic):
    layer = ShearletBands((6, 9), shears=(1, 2), analytic=analytic).double()

    def model(x):
        bands = torch.vmap(layer.forward)(x).tanh() * layer.noise_level[:, None, None]
        return layer.adjoint(bands + layer(x))

    torch.compiler.reset()
    compiled = torch.compile(model, fullgraph=True, backend=backend)
    for batch in (2, 3):
        images = randn(batch, 6, 9, requires_grad=True)
        found, wanted = compiled(images), model(images)
        torch.testing.assert_close(found, wanted)
        gradients = (torch.autograd.grad(each.square().sum(), images) for each in (found, wanted))
        torch.testing.assert_close(*gradients)


@pytest.mark.slow
def test_compiled_transforms_and_exported_graphs_have_the_right_derivatives():
    layer, image = ShearletBands((6, 5), shears=(1,)), randn(2, 6, 5)

    def derivatives(x):
        gradient = torch.func.grad(lambda x: layer(x).square().sum())(x)
        return gradient, torch.func.jvp(layer, (x,), (3 * x,))[1]

    found = torch.compile(derivatives, fullgraph=True, backend="aot_eager")(image)
    torch.testing.assert_close(found, (2 * image, 3 * layer(image)))
    exported = torch.export.export(layer, (image,)).module()
    exported(image.requires_grad_()).square().sum().backward()
    torch.testing.assert_close(image.grad, 2 * image.detach())


@pytest.mark.slow
@each_kind
@pytest.mark.parametrize("lowered", [False, True])
@pytest.mark.filterwarnings("ignore:.*LeafSpec:FutureWarning")  # from run_decompositions itself
def test_an_exported_layer_has_every_derivative(analytic, lowered):
    layer, image = ShearletBands((3, 4), shears=(1,), analytic=analytic), randn(3, 4)
    program = torch.export.export(layer, (image,))
    exported = (program.run_decompositions() if lowered else program).module()
    tangent = image.flip(0)
    torch.testing.assert_close(torch.func.jvp(exported, (image,), (tangent,))[1], layer(tangent))
    with forward_ad.dual_level():
        dual = exported(forward_ad.make_dual(image, tangent))
        torch.testing.assert_close(forward_ad.unpack_dual(dual).tangent, layer(tangent))

    def energy(x):
        bands = exported(x)
        return (bands * bands.conj()).real.sum() / 2

    for hessian in (
        torch.func.hessian(energy)(image),
        torch.autograd.functional.hessian(energy, image),
    ):
        torch.testing.assert_close(hessian.reshape(12, 12), torch.eye(12).double())


@pytest.mark.parametrize("tracer", ["mode", "real", "fake", "symbolic"])
def test_a_traced_first_call_leaves_nothing_behind(tracer):
    layer, image = ShearletBands((6, 5), shears=(1,)), randn(2, 6, 5)
    wanted = torch.tensor(shearnb.ShearletBands((6, 5), shears=(1,)).forward(image.numpy()))
    for _ in range(2):  # before the layer has its windows, and after
        if tracer == "mode":
            with FakeTensorMode(allow_non_fake_inputs=True):
                assert layer.adjoint(layer(image)).shape == image.shape
        else:
            graph = make_fx(lambda x: layer(x), tracing_mode=tracer)(torch.zeros_like(image))
            torch.testing.assert_close(graph(image), wanted)
        torch.testing.assert_close(layer(image), wanted)
        torch.testing.assert_close(layer.adjoint(wanted), image)


@pytest.mark.slow
def test_compiled_layers_of_several_shapes_do_not_mix():
    torch.compiler.reset()
    for shape, shears in [((6, 5), (1,)), ((6, 5), (2,)), ((7, 4), (3,))]:
        layer, image = ShearletBands(shape, shears=shears), randn(*shape)
        compiled = torch.compile(layer, fullgraph=True, backend="aot_eager")
        assert torch.equal(compiled(image), layer(image))


@each_kind
@pytest.mark.parametrize("autocast", [False, True])
@pytest.mark.parametrize("dtype", [torch.float16, torch.bfloat16])
def test_half_precision_is_float32_rounded_once(dtype, autocast, analytic):
    layer = ShearletBands((13, 10), analytic=analytic)
    image = randn(2, 13, 10).to(dtype).requires_grad_()
    wanted = layer(image.float())
    with torch.autocast("cpu", dtype, enabled=autocast):
        bands = layer.to(dtype)(image)
        back = layer.adjoint(bands)
    assert bands.dtype == (torch.complex64 if analytic else dtype)
    assert torch.equal(bands, wanted.to(bands.dtype))
    assert back.dtype == (torch.float32 if analytic else dtype)
    assert torch.equal(back, layer.adjoint(bands.to(wanted.dtype)).to(back.dtype))
    back.sum().backward()
    torch.testing.assert_close(image.grad, torch.ones_like(image), rtol=0.02, atol=0)


def test_the_windows_keep_their_precision_through_casts():
    layer, image = ShearletBands((9, 8)), randn(9, 8)
    wanted = layer(image)
    layer.half()(image.half())
    assert layer.noise_level.dtype == torch.float16
    assert torch.equal(layer(image), wanted)
    assert torch.equal(layer.double()(image), wanted)


class Devices(TorchDispatchMode):
    """Records where the operands of every operation are."""

    def __init__(self):
        super().__init__()
        self.seen = set()

    def __torch_dispatch__(self, function, types, args=(), kwargs=None):
        self.seen |= {a.device.type for a in tree_leaves((args, kwargs)) if torch.is_tensor(a)}
        return function(*args, **(kwargs or {}))


@each_border
@each_kind
@pytest.mark.parametrize("shape", [(6, 5), (3, 4, 5)])
def test_on_another_device_no_tensor_is_left_on_the_cpu(shape, borders, analytic):
    layer = ShearletBands(shape, shears=(1,), borders=borders, analytic=analytic)
    layer(torch.ones(shape))
    layer.to("meta")
    image = torch.empty(2, 3, *shape, device="meta", requires_grad=True)
    assert layer(image).shape == (2, 3, layer.n_bands, *shape)
    with Devices() as devices:
        layer.adjoint(layer(image)).sum().backward()
    assert devices.seen == {"meta"}
    assert all(tensor.is_meta for tensor in (image.grad, *layer.buffers()))


def test_a_layer_built_without_memory_gets_its_values_back():
    with torch.device("meta"):
        layer = ShearletBands((6, 5))
    assert layer.scale.is_meta
    assert torch.equal(layer.to_empty(device="cpu").noise_level, ShearletBands((6, 5)).noise_level)


def test_windows_made_during_inference_serve_for_training():
    layer, image = ShearletBands((6, 5)), randn(6, 5, requires_grad=True)
    with torch.inference_mode():
        layer(image)
    layer(image).square().sum().backward()
    torch.testing.assert_close(image.grad, 2 * image.detach())


@pytest.mark.parametrize("target", ["cpu", torch.float64])
def test_a_layer_moved_during_inference_serves_for_training(target):
    layer = ShearletBands((6, 5))
    with torch.inference_mode():
        layer.to(target)
    factors = torch.ones_like(layer.noise_level, requires_grad=True)
    (factors * layer.noise_level).sum().backward()
    assert torch.equal(factors.grad, layer.noise_level)


def test_a_move_that_changes_nothing_rebuilds_nothing(monkeypatch):
    layer, image = ShearletBands((6, 5)).share_memory(), randn(6, 5)
    wanted, buffers = layer(image), list(layer.buffers())
    monkeypatch.setattr("shearnb._layer.filtering.patches", None)  # no more windows can be made
    layer.to("cpu").float()
    assert all(a is b and a.is_shared() for a, b in zip(layer.buffers(), buffers, strict=True))
    assert torch.equal(layer(image), wanted)


def test_it_is_saved_and_copied_without_its_windows():
    layer, image = ShearletBands((40, 30), shears=(1, 3), analytic=True).double(), randn(40, 30)
    size = len(pickle.dumps(layer))
    wanted, file = layer(image), io.BytesIO()
    assert len(pickle.dumps(layer)) < size + 100  # a storage's key is an address, of any length
    assert b"shearnb._" not in pickle.dumps(layer)
    assert torch.nn.Sequential(layer).state_dict() == {}
    torch.save(layer, file)
    loaded = torch.load(io.BytesIO(file.getvalue()), weights_only=False)
    for duplicate in (pickle.loads(pickle.dumps(layer)), copy.deepcopy(layer), loaded):
        assert torch.equal(duplicate(image), wanted)
        assert torch.equal(duplicate.noise_level, layer.noise_level)


@each_border
def test_integers_views_and_empty_batches(borders):
    layer = ShearletBands((4, 6), borders=borders)
    image = torch.arange(24, dtype=torch.uint8).reshape(6, 4).T
    assert torch.equal(layer(image), layer(image.float()))
    torch.testing.assert_close(layer(image), layer(image.contiguous()))
    waves = randn(4, 6, dtype=torch.complex128)
    torch.testing.assert_close(layer(waves.conj()), layer(waves).conj())
    assert layer(torch.ones(0, 3, 4, 6)).shape == (0, 3, 49, 4, 6)
    assert layer.adjoint(torch.ones(0, 49, 4, 6)).shape == (0, 4, 6)


def test_bad_input_is_named_with_its_fix():
    layer, analytic = ShearletBands((4, 6)), ShearletBands((4, 6), analytic=True)
    huge = torch.ones(()).expand(10**9, 4, 6)
    for error, message, call in [
        (ValueError, r"\(4, 6\), got \(6, 4\). Build a layer", lambda: layer(torch.ones(6, 4))),
        (ValueError, r"got \(\). Build", lambda: layer(torch.ones(()))),
        (ValueError, r"movedim\(-1, -3\)", lambda: layer(torch.ones(2, 4, 6, 3))),
        (ValueError, r"unflatten\(-3, \(-1, 49\)\)", lambda: layer.adjoint(torch.ones(98, 4, 6))),
        (TypeError, "torch.as_tensor", lambda: layer(np.ones((4, 6)))),
        (TypeError, "for real images", lambda: analytic(torch.ones(4, 6) * 1j)),
        (ValueError, "Leave out batch axes", lambda: ShearletBands(torch.ones(1, 1, 4, 6).shape)),
        (ValueError, "borders must be", lambda: ShearletBands((4, 6), borders="zero")),
        (shearnb.TooLargeError, "smaller batch", lambda: layer(huge)),
    ]:
        with pytest.raises(error, match=message):
            call()
