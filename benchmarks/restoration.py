"""Measure the tables of docs/denoising.md and inpainting.md. Needs `bench` and a git clone."""

import argparse
from pathlib import Path

from shearnb.measures._pages import rewrite_section
from support import (
    harm,
    inpainted,
    instruments,
    noises,
    real_noise,
    restoration_costs,
    restored_pictures,
    restored_volumes,
)

DOCS = Path(__file__).parent.parent / "docs"
ON_PICTURES = {
    "denoising": restored_pictures.denoising,
    "photons": restored_pictures.photons,
    "correlated": real_noise.correlated,
    "texture": harm.texture,
    "outliers": real_noise.outliers,
    "inpainting": inpainted.inpainting,
}
ON_INSTRUMENTS = {"instruments": instruments.gains, "stars": instruments.flux}
OTHERS = {
    "volume": restored_volumes.gain,
    "seams": restored_volumes.seams,
    "memory": restoration_costs.memory,
    "timing": lambda _workers: restoration_costs.timing(),
    "inpainting-cases": inpainted.cases,
    "inpainting-costs": lambda _workers: inpainted.costs(),
}
WITH_PLOTS = {"inpainting-sweep": inpainted.sweep}


def main() -> None:
    names = ["cameras", *ON_INSTRUMENTS, *ON_PICTURES, *OTHERS, *WITH_PLOTS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="+", choices=[*names, "all"])
    parser.add_argument("--pictures", type=Path, help="the folder of BSD68, as grey PNG files")
    parser.add_argument("--cameras", type=Path, help="a folder of NAME_real.* and NAME_mean.*")
    parser.add_argument("--instruments", type=Path, help="a folder with report/ and tuning/")
    parser.add_argument("--workers", type=int, help="the most threads to use, except in timing")
    parser.add_argument("--write", action="store_true", help="put the tables in the page")
    options = parser.parse_args()
    chosen = names if "all" in options.sections else options.sections
    pictures = []
    if ON_PICTURES.keys() & chosen:
        if options.pictures is None:
            parser.error(f"the sections {', '.join(ON_PICTURES)} need --pictures FOLDER")
        pictures = restored_pictures.pictures_in(options.pictures)
        if options.write and len(pictures) != 68:
            parser.error("the page reports the 68 pictures of BSD68; for others, leave out --write")
    if "cameras" in chosen and options.cameras is None:
        parser.error("the section cameras needs --cameras FOLDER")
    if ON_INSTRUMENTS.keys() & chosen and options.instruments is None:
        parser.error(f"the sections {', '.join(ON_INSTRUMENTS)} need --instruments FOLDER")
    for name in chosen:
        if name == "cameras":
            pairs = noises.camera_pairs(options.cameras)
            text = "\n".join(real_noise.cameras(pairs, options.workers))
        elif name in ON_INSTRUMENTS:
            text = "\n".join(ON_INSTRUMENTS[name](options.instruments, options.workers))
        elif name in ON_PICTURES:
            text = "\n".join(ON_PICTURES[name](pictures, options.workers))
        elif name in WITH_PLOTS:
            plot = DOCS / "images" / f"{name}.png" if options.write else None
            text = "\n".join(WITH_PLOTS[name](options.workers, plot))
        else:
            text = "\n".join(OTHERS[name](options.workers))
        print(text, end="\n\n", flush=True)
        if options.write:
            page = "inpainting.md" if name.startswith("inpainting") else "denoising.md"
            rewrite_section(DOCS / page, name, text)


if __name__ == "__main__":
    main()
