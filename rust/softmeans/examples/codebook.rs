//! Trains the codebook of an inverted index, and saves it.
//!
//!     cargo run --release --example codebook -- vectors.fvecs 256 codebook.softmeans
//!
//! In the format fvecs, each vector is its length and then its values, all in four bytes, little-endian.
//! A vector near a border goes into the lists on both sides, so that a search of one list misses less.

use softmeans::{Estimator, Loss, Output, Refcmfs, Samples};
use std::error::Error;
use std::fs::File;
use std::io::BufWriter;

/// A vector goes into each list in which it has this membership.
const SHARED: f32 = 0.25;
/// The vectors whose memberships are held at a time.
const BATCH: usize = 8192;

fn main() -> Result<(), Box<dyn Error>> {
    let [vectors, count, codebook] = &Vec::from_iter(std::env::args().skip(1))[..] else {
        return Err("usage: codebook VECTORS.fvecs LISTS CODEBOOK.softmeans".into());
    };
    let (values, length) =
        read_fvecs(&std::fs::read(vectors)?).ok_or("the file is not in the format fvecs")?;
    let count: usize = count.parse()?;

    let method = Refcmfs::new(count).loss(Loss::Squared).n_nonzero(2);
    let model = method.fit_source(&Samples::from_slice(&values, length)?, &())?;
    model.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    softmeans::save(&method, &model, BufWriter::new(File::create(codebook)?))?;

    let mut sizes = vec![0_usize; count];
    for batch in values.chunks(BATCH * length) {
        let found = model.assign(Samples::from_slice(batch, length)?, Output::Memberships, &())?;
        for ((_, list), &share) in found.matrix.into_array::<f32>().indexed_iter() {
            sizes[list] += usize::from(share >= SHARED);
        }
    }
    let n = values.len() / length;
    let entries: usize = sizes.iter().sum();
    println!("{n} vectors in {count} lists, {:.2} times each", entries as f64 / n as f64);
    println!("the longest list has {} entries", sizes.iter().max().unwrap_or(&0));
    Ok(())
}

/// The values of all vectors, and the length of each.
fn read_fvecs(bytes: &[u8]) -> Option<(Vec<f32>, usize)> {
    let (words, []) = bytes.as_chunks::<4>() else { return None };
    let first = *words.first()?;
    let length = u32::from_le_bytes(first) as usize;
    let vectors = words.chunks(length.checked_add(1)?);
    let are_alike = vectors.clone().all(|vector| vector[0] == first && vector.len() == length + 1);
    let values = vectors.flat_map(|vector| &vector[1..]).map(|&word| f32::from_le_bytes(word));
    are_alike.then(|| (values.collect(), length))
}
