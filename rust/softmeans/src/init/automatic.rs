//! The automatic start: make the problem small, search it, and carry the result back.

use super::bisecting::split_and_join;
use super::lloyd::{MOST_STEPS, descend};
use super::local_search::{Effort, local_search};
use super::pca::Pca;
use super::softness::{Softness, Start, softened};
use super::span::Span;
use crate::Result;
use crate::plan::part::Part;
use crate::prepare::coreset::coreset;
use crate::prepare::seeding::plus_plus;
use crate::prepare::subset::{Excerpt, Subset};
use crate::random::Random;

/// Those centres are good already, and many. A swap that gains three times what it loses finds a lost
/// group, and lesser ones only shift borders.
const AFTER_BISECTING: Effort = Effort { steps: 0, least_ratio: 3.0 };

/// Each of the first three steps is taken only where it saves much.
pub(super) fn start(
    subset: &Subset,
    c: usize,
    softness: Softness,
    random: &mut Random,
) -> Result<Start> {
    // 1. Fewer rows.
    let fewer = coreset(subset, c, random)?;
    let rows = fewer.as_ref().map_or(*subset, Excerpt::subset);

    // 2. No more columns than rows, which loses nothing.
    let span = Span::of(&rows, c)?;
    let rows = span.as_ref().map_or(rows, Span::subset);

    // 3. For the search, only the leading directions.
    let pca = Pca::of(&rows, c, random)?;
    let searched = pca.as_ref().map_or(rows, Pca::subset);

    // 4. The centres of k-means.
    // Cuts that are given up leave no trace in the other search.
    let mut cuts = random.clone();
    let split = if searched.plan(c).runs(Part::Bisecting) {
        split_and_join(&searched, c, &mut cuts)?
    } else {
        None
    };
    let found = match split {
        Some(centers) => local_search(&searched, centers, AFTER_BISECTING, &mut cuts)?,
        None => {
            let descent = descend(
                &searched,
                plus_plus(&searched, c, random)?,
                f64::INFINITY,
                MOST_STEPS.min(searched.plan(c).most_steps),
            )?;
            let steps = searched.plan(c).search_steps.saturating_sub(descent.steps);
            local_search(&searched, descent.centers, Effort { steps, least_ratio: 1.0 }, random)?
        }
    };

    // 5. The fuzzifier, and the centres under it.
    let mut start = match &pca {
        None => softened(&rows, found, softness)?,
        Some(pca) if pca.can_soften(c, softness) => pca.softened(found, softness)?,
        Some(pca) => softened(&rows, pca.leave(found)?, softness)?,
    };

    // 6. Back to all columns.
    if let Some(span) = &span {
        start.centers = span.leave(&start.centers);
    }
    Ok(start)
}
