//! Which candidate wins, and which come close.

use super::candidate::{Candidate, Index};
use crate::review::valleys::APART;

/// A count's gain is set against that of so many after it. One alone is too unsteady.
const FOLLOWERS: usize = 3;
const LEAST_FOLLOWERS: usize = 2;
/// A gain under this share of the mean one is as good as none,
const LEAST_GAIN: f64 = 0.1;
/// and so is a sum of squares under this share of all.
const LEAST_UNEXPLAINED: f64 = 1e-12;
/// A score comes close if it is within this share of the way from the best to the worst.
const CLOSE: f64 = 0.1;
/// A count whose valleys are this deep has only just missed.
const NEARLY_APART: f64 = 1.5;
const MOST_RUNNERS_UP: usize = 3;

pub(super) struct Choice<'a> {
    pub best: &'a Candidate,
    /// The score that chose.
    pub index: Index,
    pub runners_up: Vec<usize>,
}

impl<'a> Choice<'a> {
    fn new(best: &'a Candidate, index: Index, close: impl IntoIterator<Item = usize>) -> Self {
        let mut runners_up = Vec::new();
        for count in close {
            if count != best.found && !runners_up.contains(&count) {
                runners_up.push(count);
            }
        }
        runners_up.truncate(MOST_RUNNERS_UP);
        Self { best, index, runners_up }
    }
}

/// Gives candidates, which rise, their [`Index::Elbow`].
///
/// On one lump the sum of squares falls as a power of the count. A gain is that power, between a count and
/// the one before.
pub(super) fn score_elbows(candidates: &mut [Candidate]) {
    let mut places = Vec::new();
    let mut gains = Vec::new();
    let mut last_count = 1;
    let mut last_unexplained = 1.0;
    for (place, each) in candidates.iter().enumerate() {
        let Some(separation) = &each.separation else { continue };
        if each.is_sound && each.found > last_count {
            let unexplained = separation.unexplained.max(LEAST_UNEXPLAINED);
            let growth = each.found as f64 / last_count as f64;
            places.push(place);
            gains.push((last_unexplained / unexplained).ln() / growth.ln());
            last_count = each.found;
            last_unexplained = unexplained;
        }
    }
    let mean = |gains: &[f64]| gains.iter().sum::<f64>() / gains.len().max(1) as f64;
    let least = LEAST_GAIN * mean(&gains);
    if least <= 0.0 {
        return;
    }
    for k in 0..gains.len().saturating_sub(LEAST_FOLLOWERS) {
        let later = mean(&gains[k + 1..gains.len().min(k + 1 + FOLLOWERS)]);
        candidates[places[k]].scores.insert(Index::Elbow, gains[k] / later.max(least));
    }
}

/// `None` if no candidate has two clusters with rows.
pub(super) fn choose(candidates: &[Candidate], index: Option<Index>) -> Option<Choice<'_>> {
    let choice = match index {
        None => by_elbow_and_valleys(candidates).or_else(|| by_valleys(candidates)),
        Some(Index::ValleyDepth) => by_valleys(candidates),
        Some(index) => return by_score(candidates, index),
    };
    choice.or_else(|| by_score(candidates, Index::FuzzySilhouette))
}

/// The sharpest elbow, within what the valleys allow.
fn by_elbow_and_valleys(candidates: &[Candidate]) -> Option<Choice<'_>> {
    let elbow = by_score(candidates, Index::Elbow)?;
    let sound = || candidates.iter().filter(|each| each.is_sound);
    let n_groups = sound().filter_map(|each| each.score(Index::SeparateGroups)).fold(0.0, f64::max);
    let most =
        largest(sound().filter(|each| each.separation.is_some() && each.found as f64 <= n_groups));
    let apart = by_valleys(candidates).map(|choice| choice.best);
    let (best, index) = match (apart, most) {
        (Some(apart), _) if apart.found >= elbow.best.found => (apart, Index::ValleyDepth),
        (Some(_), Some(most)) if most.found < elbow.best.found => (most, Index::SeparateGroups),
        _ => (elbow.best, Index::Elbow),
    };

    let mut close = vec![elbow.best.found];
    // Where those two agree, one group more is a valley that chance has dug.
    if apart.is_none_or(|apart| apart.found != elbow.best.found) {
        close.extend([most, apart].into_iter().flatten().map(|each| each.found));
    }
    close.extend(elbow.runners_up);
    Some(Choice::new(best, index, close))
}

/// The most clusters that have a valley between all neighbours.
fn by_valleys(candidates: &[Candidate]) -> Option<Choice<'_>> {
    let best = largest(candidates.iter().filter(|each| each.has_valleys(APART)))?;
    let nearly = candidates.iter().filter(|each| each.has_valleys(NEARLY_APART));
    let more = nearly.map(|each| each.found).filter(|&count| count > best.found);
    Some(Choice::new(best, Index::ValleyDepth, more))
}

fn by_score(candidates: &[Candidate], index: Index) -> Option<Choice<'_>> {
    let sign = if index.is_better_when_lower() { -1.0 } else { 1.0 };
    let with_merit = |each| Some((each, sign * Candidate::score(each, index)?));
    let mut ranked = Vec::from_iter(candidates.iter().filter_map(with_merit));
    if ranked.iter().any(|(each, _)| each.is_sound) {
        ranked.retain(|(each, _)| each.is_sound);
    }
    ranked.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    let &(best, highest) = ranked.first()?;
    let merits = ranked.iter().map(|&(_, merit)| merit);
    let lowest = merits.filter(|merit| merit.is_finite()).reduce(f64::min).unwrap_or(0.0);
    let least = highest - CLOSE * (highest - lowest);
    let close = ranked.iter().filter(|&&(_, merit)| merit >= least);
    Some(Choice::new(best, index, close.map(|(each, _)| each.found)))
}

/// The first of those that have found the most clusters.
fn largest<'a>(candidates: impl Iterator<Item = &'a Candidate>) -> Option<&'a Candidate> {
    candidates.reduce(|most, each| if each.found > most.found { each } else { most })
}
