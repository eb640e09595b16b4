//! Prints the main colours of a photograph, and how much of it each covers.
//!
//!     cargo run --release --example palette -- photograph.jpg 6

use softmeans::{Estimator, FuzzyCMeans, Output, Samples};
use std::error::Error;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;

const CHANNELS: usize = 3;

fn main() -> Result<(), Box<dyn Error>> {
    let [path, count] = &Vec::from_iter(std::env::args().skip(1))[..] else {
        return Err("usage: palette PHOTOGRAPH.jpg COLOURS".into());
    };
    let pixels = JpegDecoder::new(ZCursor::new(std::fs::read(path)?)).decode()?;

    // The bytes are read where they are, and no matrix of memberships is built.
    let rows = Samples::from_slice(&pixels, CHANNELS)?;
    let (model, found) = FuzzyCMeans::new(count.parse()?).fit_samples(rows, Output::Labels, &())?;
    model.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));

    let centers = model.centers();
    let mut palette = Vec::from_iter(centers.rows().into_iter().map(|color| (0_usize, color)));
    found.labels.iter().for_each(|&label| palette[label as usize].0 += 1);
    palette.sort_by_key(|&(count, _)| std::cmp::Reverse(count));
    for (count, color) in palette {
        let code =
            String::from_iter(color.iter().map(|level| format!("{:02x}", level.round() as u8)));
        println!("#{code} {:5.1}%", 100.0 * count as f64 / found.labels.len() as f64);
    }
    Ok(())
}
