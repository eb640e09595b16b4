//! A tile that is kept, and loaded with one row after another.

use super::frame::Frame;
use super::reading::{Gaps, Reading};
use super::samples::Samples;
use super::tile::{Loader, Tile};
use crate::kernels::PAD;
use crate::kernels::load::Affine;
use ndarray::{ArrayView1, Axis};
use std::sync::Arc;

pub(crate) struct SingleRow {
    affine: Arc<Affine<f64>>,
    reading: Reading,
    tile: Option<Tile<f64>>,
}

impl SingleRow {
    /// The narrowest that a tile can be.
    pub const WIDTH: usize = PAD;

    pub fn new(frame: &Frame) -> Self {
        let reading = Reading { gaps: Gaps::None, ..frame.reading };
        Self { affine: Arc::new(frame.affine()), reading, tile: None }
    }

    /// The tile of a row that has a finite number for each feature.
    pub fn load(&mut self, row: &[f64]) -> &mut Tile<f64> {
        let loader = Loader {
            samples: Samples::new(ArrayView1::from(row).insert_axis(Axis(0))),
            affine: Arc::clone(&self.affine),
            weight_scale: 1.0,
            reading: self.reading,
            slots: None,
        };
        let tile = self.tile.get_or_insert_with(|| Tile::new(&loader, Self::WIDTH));
        tile.load(&loader, 0..1);
        tile
    }
}
