"""Measure the tables of docs/denoising.md. Needs the `bench` extra and a git clone."""

import argparse
from pathlib import Path

from shearnb.measures._pages import rewrite_section
from support import inpainted, restoration_costs, restored_pictures, restored_volumes

PAGE = Path(__file__).parent.parent / "docs" / "denoising.md"
ON_PICTURES = {
    "denoising": restored_pictures.denoising,
    "photons": restored_pictures.photons,
    "inpainting": inpainted.inpainting,
}
OTHERS = {
    "volume": restored_volumes.gain,
    "seams": restored_volumes.seams,
    "memory": restoration_costs.memory,
    "timing": lambda _workers: restoration_costs.timing(),
}


def main() -> None:
    names = [*ON_PICTURES, *OTHERS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="+", choices=[*names, "all"])
    parser.add_argument("--pictures", type=Path, help="the folder of BSD68, as grey PNG files")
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
    for name in chosen:
        if name in ON_PICTURES:
            text = "\n".join(ON_PICTURES[name](pictures, options.workers))
        else:
            text = "\n".join(OTHERS[name](options.workers))
        print(text, end="\n\n", flush=True)
        if options.write:
            rewrite_section(PAGE, name, text)


if __name__ == "__main__":
    main()
