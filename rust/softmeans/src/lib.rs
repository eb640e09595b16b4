#![doc = include_str!("../README.md")]
#![warn(deprecated, missing_docs)]
#![deny(unsafe_code)]

#[allow(unsafe_code)]
mod kernels;
#[macro_use]
mod rows;
#[macro_use]
mod models;

mod driver;
mod error;
pub mod image;
mod init;
mod matching;
mod memory;
mod monitor;
mod order;
mod parallel;
mod plan;
mod prepare;
mod random;
mod renumbering;
mod review;
#[cfg(feature = "files")]
mod saved;
mod schema;
pub mod selection;
mod sweep;
pub mod validity;
mod warning;

pub use error::data::DataError;
pub use error::file::FileError;
pub use error::{Error, Result};
pub use init::strategy::Init;
pub use kernels::instruction_set;
pub use kernels::prox;
pub use kernels::roots::RootSolver;
pub use models::balanced::method::BalancedCMeans;
pub use models::context::{Abilities, Trim};
pub use models::details;
pub use models::estimator::Estimator;
pub use models::fit::{Details, Fit, Model, Slices};
pub use models::fuzzy::admm::method::{Distance, FuzzyCMeansAdmm, Penalty};
#[doc(hidden)]
pub use models::fuzzy::compat;
pub use models::fuzzy::fcm::FuzzyCMeans;
pub use models::fuzzy::gath_geva::GathGeva;
pub use models::fuzzy::gustafson_kessel::GustafsonKessel;
pub use models::fuzzy::spreads::CovarianceType;
pub use models::possibilistic::adaptive::{Apcm, Sapcm, WidthRule};
pub use models::possibilistic::pcm::PossibilisticCMeans;
pub use models::possibilistic::sequential::SequentialPcm;
pub use models::robust::refcmfs::{Loss, Refcmfs};
pub use models::robust::rsfkm::Rsfkm;
pub use models::spectral::method::SpectralCMeans;
pub use models::stream::state::Stream;
pub use models::subspace::ewkm::EntropyWeightedKMeans;
pub use models::subspace::gap::GapCurve;
pub use models::subspace::keller_klawonn::KellerKlawonn;
pub use models::subspace::pfscm::Pfscm;
pub use models::subspace::sparse::{SparseKMeans, SparseSubspaceKMeans};
pub use models::subspace::wlfc::Wlfc;
pub use models::typed::{Clusterer, Clustering, FromCenters, Incremental};
pub use monitor::{Monitor, Progress};
/// The version that this crate's arrays are of.
pub use ndarray;
pub use plan::stages::Stage;
pub use plan::switches::Plan;
#[doc(hidden)]
pub use renumbering::Renumbering;
pub use rows::element::{Element, Float};
pub use rows::pattern::SparseIndex;
#[doc(hidden)]
pub use rows::reading::normalize_row;
pub use rows::reading::{Dissimilarity, Missing};
pub use rows::samples::Samples;
#[cfg(feature = "files")]
pub use saved::model::{SavedModel, load, load_within};
#[cfg(feature = "files")]
pub use saved::writing::save;
pub use schema::column::Column;
pub use schema::level::Value;
pub use schema::table::Schema;
#[doc(hidden)]
pub use sweep::alignment::Counterpart;
pub use sweep::assignment::{Assignment, Matrix, NO_LABEL, Output};
#[doc(hidden)]
pub use sweep::confidence::SURE;
pub use sweep::nonzeros::SparseMemberships;
pub use sweep::one_by_one::RowPredictor;
pub use sweep::predictor::Predictor;
#[doc(hidden)]
pub use sweep::totals::Totals;
pub use warning::Warning;

#[cfg(feature = "files")]
#[doc(hidden)]
pub mod format {
    //! The parts of a saved file, for the Python package.

    pub use crate::saved::FORMAT;
    pub use crate::saved::archive::{Archive, read};
    pub use crate::saved::array::Array;
    pub use crate::saved::contents::{Contents, SHAPES};
}

#[doc(hidden)]
pub mod columns {
    //! The parts of a schema, for the Python package.

    pub use crate::schema::column::Category;
    pub use crate::schema::level::Level;
    pub use crate::schema::listing::Listing;
}

pub mod blocks {
    //! Fitting a table that comes in blocks.
    //!
    //! A fit sends its [`Source`] one [`Task`] for each pass over the rows. The source runs it on
    //! every block, wherever that is, and merges the [`Report`]s.
    //!
    //! ```
    //! use ndarray::{Array1, Array2};
    //! use softmeans::blocks::{Report, Source, Task};
    //! use softmeans::{Estimator, FuzzyCMeans, Monitor, Result, Samples};
    //!
    //! /// Ten blocks of 1,000 rows, made when they are needed, as if read from files.
    //! struct Blocks;
    //!
    //! fn value(row: usize) -> f64 {
    //!     (row % 2 * 100 + row % 7) as f64
    //! }
    //!
    //! impl Source for Blocks {
    //!     fn dim(&self) -> (usize, usize) {
    //!         (10_000, 1)
    //!     }
    //!
    //!     fn run(&self, task: &Task, monitor: &dyn Monitor) -> Result<Report> {
    //!         let report = |first: usize| {
    //!             let block = Array2::from_shape_fn((1000, 1), |(i, _)| value(first + i));
    //!             task.run(Samples::new(block.view()).starting_at(first), monitor)
    //!         };
    //!         (1..10).try_fold(report(0)?, |sum, k| sum.merge(report(1000 * k)?))
    //!     }
    //!
    //!     fn rows(&self, indices: &[usize]) -> Result<(Array2<f64>, Array1<f64>)> {
    //!         let values = Array2::from_shape_fn((indices.len(), 1), |(k, _)| value(indices[k]));
    //!         Ok((values, Array1::ones(indices.len())))
    //!     }
    //! }
    //!
    //! let centers = FuzzyCMeans::new(2).fit_source(&Blocks, &())?.centers();
    //! assert!(((centers[[0, 0]] - centers[[1, 0]]).abs() - 100.0).abs() < 0.1);
    //! # Ok::<(), softmeans::Error>(())
    //! ```

    pub use crate::sweep::source::Source;
    pub use crate::sweep::task::{Report, Task};
}
