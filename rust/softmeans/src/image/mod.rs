//! Segmenting 2-D and 3-D images by fuzzy c-means, in spite of noise and uneven lighting.
//!
//! ```
//! use ndarray::Array2;
//! use softmeans::Samples;
//! use softmeans::image::{Image, Segmenter};
//!
//! // 20 x 20 pixels of one channel: a dark half above a bright one, and one stray bright pixel.
//! let pixels = Array2::from_shape_fn((400, 1), |(i, _)| if i >= 200 || i == 50 { 200_u8 } else { 50 });
//! let image = Image::new(Samples::new(pixels.view()), &[20, 20])?;
//! let found = Segmenter::new(2).smoothing(4.0).segment(image, &())?;
//! assert_eq!([found.labels[50], found.labels[399]], [0, 1]);
//! # Ok::<(), softmeans::Error>(())
//! ```

mod gain;
mod neighbours;
mod noise;
mod pixels;
mod segmenter;

pub use pixels::Image;
pub use segmenter::{Segmentation, Segmenter};
