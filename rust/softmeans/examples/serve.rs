//! Scores the records of a CSV file by a saved model, and prints a label a line.
//!
//!     cargo run --release --example serve -- model.softmeans records.csv [--memberships]
//!
//! Columns are matched by the names in the header, and an empty cell is a gap. A record with nothing
//! observed gets the label -1.

use softmeans::{NO_LABEL, Output, SavedModel, Value};
use std::error::Error;
use std::io::{BufWriter, Write, stdout};
use std::process::ExitCode;

/// A model that takes more memory than this is refused.
const MOST_BYTES: u64 = 2 << 30;
/// The records that are scored together.
const BATCH: usize = 4096;

fn main() -> ExitCode {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let done = match &arguments[..] {
        [model, records] => serve(model, records, Output::Labels),
        [model, records, flag] if flag == "--memberships" => {
            serve(model, records, Output::Memberships)
        }
        _ => Err("usage: serve MODEL RECORDS.csv [--memberships]".into()),
    };
    done.inspect_err(|error| eprintln!("{error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn serve(model: &str, records: &str, output: Output) -> Result<(), Box<dyn Error>> {
    let model = softmeans::load_within(model, MOST_BYTES)?;
    let schema = model.schema();
    let mut reader = csv::Reader::from_path(records)?;
    let header = reader.headers()?.clone();
    let mut out = BufWriter::new(stdout().lock());

    let mut batch = Vec::new();
    for (count, record) in (1_usize..).zip(reader.records()) {
        let record = record?;
        let cells =
            record.iter().map(|cell| if cell.is_empty() { Value::Gap } else { cell.into() });
        let row = match schema.has_names() {
            true => schema.encode(&Vec::from_iter(header.iter().zip(cells))),
            false => schema.encode_in_order(&Vec::from_iter(cells)),
        };
        batch.extend(row.map_err(|error| format!("record {count}: {error}"))?);
        if count.is_multiple_of(BATCH) {
            score(&model, &std::mem::take(&mut batch), output, &mut out)?;
        }
    }
    if !batch.is_empty() {
        score(&model, &batch, output, &mut out)?;
    }
    Ok(out.flush()?)
}

fn score(
    model: &SavedModel,
    rows: &[f64],
    output: Output,
    out: &mut impl Write,
) -> Result<(), Box<dyn Error>> {
    let found = model.assign_encoded(rows, output)?;
    let memberships = found.matrix.into_array::<f64>();
    for (&label, memberships) in found.labels.iter().zip(memberships.rows()) {
        write!(out, "{}", if label == NO_LABEL { -1 } else { i64::from(label) })?;
        memberships.iter().try_for_each(|share| write!(out, ",{share:?}"))?;
        writeln!(out)?;
    }
    Ok(())
}
