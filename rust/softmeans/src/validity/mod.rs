//! Indices that judge a fuzzy partition.
//!
//! Memberships `u` are n x c; [`Memberships`] takes sparse ones too. But for [`stability`] and [`markers`], distances are Euclidean, and sample weights are not used. NaN is a
//! [gap](crate::Missing::Ignore), and rows without any membership are left out.
//!
//! ```
//! use ndarray::array;
//! use softmeans::validity::partition_coefficient;
//!
//! assert_eq!(partition_coefficient(array![[1.0, 0.0], [0.5, 0.5]].view())?, 0.75);
//! # Ok::<(), softmeans::Error>(())
//! ```

mod compactness;
mod crispness;
mod geometry;
mod markers;
mod memberships;
mod resamples;
mod silhouette;
mod stability;
mod valleys;

pub use compactness::{fukuyama_sugeno, xie_beni};
pub use crispness::{modified_partition_coefficient, partition_coefficient, partition_entropy};
pub use markers::{Marker, markers};
pub use memberships::Memberships;
pub use silhouette::fuzzy_silhouette;
pub use stability::{Stability, stability};
pub use valleys::valley_depth;
pub(crate) use valleys::{Separation, unexplained};
