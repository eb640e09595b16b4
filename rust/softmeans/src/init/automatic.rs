//! The automatic start: make the problem small, search it, and carry the result back.

use super::settle::{Softness, Start, settled};
use super::sketch::Sketch;
use super::span::Span;
use super::split::split_and_join;
use super::swaps;
use crate::Result;
use crate::prepare::budget::Cost;
use crate::prepare::seeding::plus_plus;
use crate::prepare::subset::{Excerpt, Subset};
use crate::prepare::thin::thinned;
use crate::random::Random;

/// With fewer clusters, comparing a row with them all costs no more than leading it down a tree.
const MANY_CLUSTERS: usize = 48;

/// Each of the first three steps is taken only where it saves much.
pub(super) fn start(
    subset: &Subset,
    c: usize,
    softness: Softness,
    random: &mut Random,
) -> Result<Start> {
    // 1. Fewer rows.
    let fewer = thinned(subset, c, random)?;
    let rows = fewer.as_ref().map_or(*subset, Excerpt::subset);

    // 2. No more columns than rows, which loses nothing.
    let span = Span::of(&rows)?;
    let rows = span.as_ref().map_or(rows, Span::subset);

    // 3. For the search, only the leading directions.
    let sketch = Sketch::of(&rows, c, random)?;
    let searched = sketch.as_ref().map_or(rows, Sketch::subset);

    // 4. The centres of k-means.
    // Cuts that are given up leave no trace in the other search.
    let mut cuts = random.clone();
    let split =
        if has_many(&searched, c) { split_and_join(&searched, c, &mut cuts)? } else { None };
    let found = match split {
        Some(centers) => swaps::mend(&searched, centers, &mut cuts)?,
        None => swaps::refine(&searched, plus_plus(&searched, c, random)?, random)?,
    };

    // 5. The fuzzifier, and the centres under it.
    let mut start = match &sketch {
        None => settled(&rows, found, softness)?,
        Some(sketch) if sketch.can_settle(softness) => sketch.settled(found, softness)?,
        Some(sketch) => settled(&rows, sketch.leave(found)?, softness)?,
    };

    // 6. Back to all columns.
    if let Some(span) = &span {
        start.centers = span.leave(&start.centers);
    }
    Ok(start)
}

/// Whether a search that compares every row with every centre would take long.
fn has_many(rows: &Subset, c: usize) -> bool {
    c >= MANY_CLUSTERS && rows.data().cost(c) >= Cost::WORTH_THINNING
}
