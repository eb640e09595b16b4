//! Dijkstra's search, on a few nodes of which any two may be joined.

pub(super) struct Paths {
    /// To each node. Those that are longer than the goal's may not be the shortest.
    pub lengths: Vec<f64>,
    previous: Vec<Option<usize>>,
    pub goal: Option<usize>,
}

impl Paths {
    /// From all nodes at once, each with a length to begin with, as far as the first that `is_goal`.
    /// A `step` is never negative, and infinite where there is none.
    pub fn search(
        mut lengths: Vec<f64>,
        step: impl Fn(usize, usize) -> f64,
        is_goal: impl Fn(usize) -> bool,
    ) -> Self {
        let mut previous = vec![None; lengths.len()];
        let mut open = Vec::from_iter(0..lengths.len());
        while let Some(place) = nearest(&open, &lengths) {
            let node = open.swap_remove(place);
            if is_goal(node) {
                return Self { lengths, previous, goal: Some(node) };
            }
            for &next in &open {
                let length = lengths[node] + step(node, next);
                if length < lengths[next] {
                    lengths[next] = length;
                    previous[next] = Some(node);
                }
            }
        }
        Self { lengths, previous, goal: None }
    }

    /// The steps that lead to a node, as pairs of from and to, the last one first.
    pub fn steps_to(&self, node: usize) -> impl Iterator<Item = (usize, usize)> {
        let step_to = |to: usize| self.previous[to].map(|from| (from, to));
        std::iter::successors(step_to(node), move |&(from, _)| step_to(from))
    }
}

/// The place of the open node with the least length, if any has been reached.
fn nearest(open: &[usize], lengths: &[f64]) -> Option<usize> {
    let mut best = None;
    let mut least = f64::INFINITY;
    for (place, &node) in open.iter().enumerate() {
        if lengths[node] < least {
            least = lengths[node];
            best = Some(place);
        }
    }
    best
}
