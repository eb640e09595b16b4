from ..common import run_parts
from ..public import arguments
from . import (
    admm,
    confidence,
    count,
    defaults,
    doubts,
    ellipsoids,
    features,
    images,
    kinds,
    noise,
    pfscm,
    recipes,
    refcmfs,
    sapcm,
    shapes,
    sskm,
    tables,
    unseen,
)

public, given = arguments()
parts = {
    "defaults": lambda: defaults.run(public),
    "warnings": lambda: doubts.run(public),
    "unseen": lambda: unseen.run(public),
    "count": lambda: count.run(public),
    "confidence": lambda: confidence.run(public),
    "noise": lambda: noise.run(public),
    "features": lambda: features.run(public),
    "tied": lambda: features.run_tied(public),
    "ellipsoids": lambda: ellipsoids.run(public),
    "shapes": lambda: shapes.run(public),
    "images": lambda: images.run(public),
    "gaps": lambda: kinds.gaps(public),
    "tables": lambda: tables.run(public),
    "documents": lambda: kinds.documents(public),
    "recipes": lambda: recipes.run(public),
    "refcmfs": lambda: refcmfs.run(public),
    "sapcm": sapcm.run,
    "pfscm": pfscm.run,
    "sskm": lambda: sskm.run(public),
    "admm": lambda: admm.run(public),
}
run_parts(parts, given.parts)
if public.missing:
    print(f"\nSkipped, for want of files in DATA: the rows of {', '.join(sorted(public.missing))}.")
