//! A schema as the fields of a saved result.

use super::json::{self, items};
use crate::schema::column::Kind;
use crate::schema::level::Level;
use crate::schema::listing::Listing;
use crate::{Column, FileError, Schema};
use serde_json::{Value, json};

/// That of a `result` with `d` features.
pub(super) fn read(result: &Value, d: usize) -> Result<Schema, FileError> {
    let encoding = &result["encoding"]["mapping"];
    let is_plain = encoding.is_null();
    let count = if is_plain { d } else { items(&encoding["levels"]).len() };
    let names = if is_plain { &result["feature_names"]["objects"] } else { &encoding["names"] };
    let names = items(if names.is_null() { &result["_other_labels"] } else { names });

    let positions = |field: &str| {
        let listed = items(&encoding[field]).iter().filter_map(Value::as_u64);
        listed.filter_map(|position| position.try_into().ok()).collect()
    };
    let levels = |position: usize| items(&encoding["levels"][position]).iter().map(level).collect();
    let listing = Listing {
        levels: (0..count).map(levels).collect(),
        names: (names.len() == count)
            .then(|| names.iter().map(|name| level(name).to_string()).collect()),
        ranked: positions("ranked"),
        flags: positions("flags"),
        empty: positions("empty"),
    };
    let mut schema = listing.into_schema();
    if schema.columns().iter().map(Column::n_features).sum::<usize>() != d {
        return Err(FileError::damaged(format!("its columns do not come to {d} features")));
    }
    // An encoding that does not say so is from release 0.3.
    schema.rounds_codes = encoding["rounds_codes"].as_bool().unwrap_or(!is_plain);
    Ok(schema)
}

fn level(value: &Value) -> Level {
    let whole = value.as_i64().map(i128::from).or_else(|| json::unusual(value)?.parse().ok());
    match value {
        Value::Bool(is_true) => Level::Boolean(*is_true),
        Value::String(text) => Level::Text(text.clone()),
        _ => whole
            .map(Level::Whole)
            .or(json::float(value).map(Level::of_number))
            .unwrap_or_else(|| Level::Text(json::text(value))),
    }
}

/// The field `encoding`, which a table of numbers alone does not have.
pub(super) fn written(schema: &Schema) -> Value {
    let columns = schema.columns();
    if columns.iter().all(|column| matches!(column.kind, Kind::Numbers | Kind::Booleans)) {
        return Value::Null;
    }
    let written = |level: &Level| match level {
        Level::Boolean(is_true) => json!(is_true),
        Level::Whole(k) => json::tagged(&k.to_string()),
        Level::Fraction(bits) => json::of_float(f64::from_bits(*bits)),
        Level::Text(text) => json!(text),
    };
    let levels = |column: &Column| {
        column.category_of().map(|own| Vec::from_iter(own.levels.iter().map(written)))
    };
    let positions = |is: fn(&Kind) -> bool| {
        Vec::from_iter((0..columns.len()).filter(|&p| is(&columns[p].kind)))
    };
    json!({ "mapping": {
        "levels": Vec::from_iter(columns.iter().map(levels)),
        "names": schema.has_names.then(|| Vec::from_iter(columns.iter().map(Column::name))),
        "ranked": positions(|kind| matches!(kind, Kind::Ordered(_))),
        "flags": positions(|kind| *kind == Kind::Booleans),
        "empty": positions(|kind| *kind == Kind::Empty),
        "rounds_codes": schema.rounds_codes,
    }})
}
