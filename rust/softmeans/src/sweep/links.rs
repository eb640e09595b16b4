//! Linking rows to their nearest landmarks.

use crate::kernels::select::{self, Near};
use crate::kernels::{Plane, Real};
use crate::rows::centers::Centers;
use crate::rows::frame::Frame;
use crate::rows::reading::normalize;
use crate::rows::tile::Tile;
use crate::rows::tiling::Tiling;
use crate::{Monitor, Result, Samples, memory};
use ndarray::{Array2, Axis};
#[cfg(feature = "serde")]
use serde::{Deserialize, Serialize};

/// The most landmarks that a row's [`reach`] is taken over.
const REACH: usize = 9;

/// The points that stand for the data in a graph.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) enum Landmarks {
    /// p x d.
    Points(Array2<f64>),
    /// The columns that hold the distances to them, where the rows are distances.
    Columns(Vec<usize>),
}

impl Landmarks {
    pub fn len(&self) -> usize {
        match self {
            Self::Points(points) => points.nrows(),
            Self::Columns(columns) => columns.len(),
        }
    }

    /// Adds more of the same kind.
    pub fn append(&mut self, more: Self) {
        match (self, more) {
            (Self::Points(points), Self::Points(more)) => {
                points.append(Axis(0), more.view()).expect("they have the same features")
            }
            (Self::Columns(columns), Self::Columns(more)) => columns.extend(more),
            _ => unreachable!("the rows are distances, or are not"),
        }
    }

    pub fn select(&self, kept: &[usize]) -> Self {
        match self {
            Self::Points(points) => Self::Points(points.select(Axis(0), kept)),
            Self::Columns(columns) => Self::Columns(kept.iter().map(|&a| columns[a]).collect()),
        }
    }
}

/// One thread's search for each row's nearest landmarks.
pub(crate) struct Finder<'l, T> {
    points: Option<Centers<T>>,
    columns: &'l [usize],
    /// p x B.
    distances: Plane<T>,
    bounds: [Plane<T>; 2],
    /// For each row of the tile, its nearest landmarks by rising squared distance.
    pub lists: Vec<Vec<Near>>,
}

impl<'l, T: Real> Finder<'l, T> {
    /// It lists the `count` nearest, or all if there are fewer.
    pub fn new(landmarks: &'l Landmarks, count: usize, width: usize) -> Self {
        let (points, columns) = match landmarks {
            Landmarks::Points(points) => (Some(Centers::euclidean(points)), &[][..]),
            Landmarks::Columns(columns) => (None, &columns[..]),
        };
        let p = landmarks.len();
        let bounds = [3 * count, count].map(|height| Plane::new(height.min(p), width));
        let lists = vec![Vec::new(); width];
        Self { points, columns, distances: Plane::new(p, width), bounds, lists }
    }

    pub fn search(&mut self, tile: &mut Tile<T>) {
        self.points.iter().for_each(|points| tile.distances(points, &mut self.distances));
        for (a, &column) in self.columns.iter().enumerate() {
            let each = self.distances.row_mut(a).iter_mut().zip(tile.columns().row(column));
            each.for_each(|(out, &distance)| *out = distance * distance);
        }
        select::nearest(&self.distances, &mut self.bounds, &mut self.lists);
    }
}

/// Each row's `count` nearest landmarks, or all if there are fewer.
pub(crate) fn lists(
    rows: Samples,
    frame: &Frame,
    landmarks: &Landmarks,
    count: usize,
    monitor: &dyn Monitor,
) -> Result<Array2<Near>> {
    let shape = (rows.dim().0, count.min(landmarks.len()));
    memory::reserve(48.0 * shape.0 as f64 * shape.1 as f64, "the links", "lower n_neighbors")?;
    let mut lists = Array2::default(shape);
    in_precision!(frame.single, fill_lists(rows, frame, landmarks, monitor, &mut lists))?;
    Ok(lists)
}

fn fill_lists<T: Real>(
    rows: Samples,
    frame: &Frame,
    landmarks: &Landmarks,
    monitor: &dyn Monitor,
    lists: &mut Array2<Near>,
) -> Result<()> {
    let count = lists.ncols();
    let tiling = Tiling::<T>::new(rows, frame, landmarks.len(), monitor)?;
    tiling.fold(
        lists.view_mut(),
        || Finder::new(landmarks, count, tiling.width),
        || (),
        |tile, finder, mut out, ()| {
            finder.search(tile);
            for (mut out, list) in out.rows_mut().into_iter().zip(&finder.lists) {
                out.assign(&ndarray::aview1(list));
            }
        },
    )
}

/// A row's `k` links, from its list of landmarks: each one's index, and a weight. Those sum to 1.
///
/// A weight is the square of D_(k+1) - D_j, so it fades to nothing as its landmark leaves the list.
pub(crate) fn links(list: &[Near], k: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
    let k = k.min(list.len() - 1).max(1);
    // With many features, a row is so much nearer to its own landmark than to any other that it
    // would hardly be linked at all. So the nearest counts as no nearer than the next.
    let (top, last) = (list[usize::from(k >= 4)].0, list[k.min(list.len() - 1)].0);
    let is_tied = last - top <= 1e-5 * last;
    let weight = move |near: &Near| {
        if is_tied { 1.0 } else { ((last - near.0.max(top)) / (last - top)).powi(2) }
    };
    // What rounding alone has parted from the last is no link.
    let each =
        list[..k].iter().map(move |near| (near.1, weight(near))).filter(|link| link.1 > 1e-9);
    let total: f64 = each.clone().map(|link| link.1).sum();
    each.map(move |(a, weight)| (a, weight / total))
}

/// How lonely a row is: its mean squared distance to the nearest landmarks but the first, which may be itself.
pub(crate) fn reach(list: &[Near]) -> f64 {
    let others = &list[usize::from(list.len() > 4)..list.len().min(REACH)];
    others.iter().map(|near| near.0).sum::<f64>() / others.len() as f64
}

/// Writes a row's place: the mean of those of its landmarks, p x e, scaled to unit length.
pub(crate) fn place(
    links: impl Iterator<Item = (usize, f64)>,
    places: &Array2<f64>,
    out: &mut [f64],
) {
    let (table, e) = (places.as_slice().expect("it is row-major"), out.len());
    out.fill(0.0);
    for (a, weight) in links {
        out.iter_mut().zip(&table[a * e..][..e]).for_each(|(sum, y)| *sum += weight * y);
    }
    normalize(out, e);
}

/// A graph of landmarks, laid out so that what hangs together lies together.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(Serialize, Deserialize))]
pub(crate) struct Layout {
    pub landmarks: Landmarks,
    /// The number of a row's links.
    pub k: usize,
    /// Where the landmarks lie, p x e, and the centres, c x e.
    pub places: Array2<f64>,
    pub centers: Array2<f64>,
}

impl Layout {
    pub fn is_valid(&self, c: usize, d: usize) -> bool {
        let (p, e) = self.places.dim();
        e > 0
            && (1..=p).contains(&self.k)
            && (self.landmarks.len(), self.centers.dim()) == (p, (c, e))
            && match &self.landmarks {
                Landmarks::Points(points) => points.ncols() == d,
                Landmarks::Columns(columns) => columns.iter().all(|&column| column < d),
            }
    }

    /// Writes the squared distances from the rows' places to the centres, c x B.
    pub fn distances<T: Real>(&self, lists: &[Vec<Near>], out: &mut Plane<T>) {
        let (mut own, all) = (vec![0.0; self.places.ncols()], self.centers.as_standard_layout());
        let centers = all.as_slice().expect("it is row-major").chunks_exact(own.len());
        for (i, list) in lists.iter().enumerate() {
            place(links(list, self.k), &self.places, &mut own);
            for (j, center) in centers.clone().enumerate() {
                out.row_mut(j)[i] =
                    T::of(center.iter().zip(&own).map(|(v, y)| (v - y).powi(2)).sum());
            }
        }
    }
}
