//! The header's JSON, which is Python's: it has numbers that are not finite, integers of any length, and
//! text with half of a surrogate pair.
//!
//! Such a number is held as `{"number": "its text"}`, and such a half as the replacement character.

use crate::FileError;
use serde_json::{Value, json};

const TAG: &str = "number";
/// Every integer of so many characters fits 64 bits.
const SHORT: usize = 18;
/// The length of `\uXXXX`.
const ESCAPE: usize = 6;

pub(super) fn parse(text: &str) -> Result<Value, FileError> {
    let mut strict = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let is_of_word = |own: char| own.is_ascii_alphanumeric() || "+-.".contains(own);
        let word = &rest[..rest.find(|own| !is_of_word(own)).unwrap_or(rest.len())];
        if first == '"' {
            rest = copy_text(rest, &mut strict);
        } else if word.is_empty() {
            strict.push(first);
            rest = &rest[first.len_utf8()..];
        } else {
            let is_long =
                word.len() > SHORT && word.bytes().skip(1).all(|byte| byte.is_ascii_digit());
            match is_long || matches!(word, "NaN" | "Infinity" | "-Infinity") {
                true => strict.push_str(&tagged(word).to_string()),
                false => strict.push_str(word),
            }
            rest = &rest[word.len()..];
        }
    }
    serde_json::from_str(&strict).map_err(FileError::damaged)
}

/// At least as many as the text has. Those within a string do not count.
pub(super) fn count_values(text: &str) -> usize {
    let mut count = 1;
    let mut is_quoted = false;
    let mut bytes = text.bytes();
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => is_quoted = !is_quoted,
            b'\\' => _ = bytes.next(),
            b',' | b'[' | b'{' if !is_quoted => count += 1,
            _ => {}
        }
    }
    count
}

/// Copies the string that `text` begins with, and returns what follows it.
fn copy_text<'t>(text: &'t str, out: &mut String) -> &'t str {
    let unit = |text: &str| u16::from_str_radix(text.get(..ESCAPE)?.strip_prefix("\\u")?, 16).ok();
    out.push('"');
    let mut rest = &text[1..];
    loop {
        let plain = rest.find(['"', '\\']).unwrap_or(rest.len());
        out.push_str(&rest[..plain]);
        rest = &rest[plain..];
        if !rest.starts_with('\\') {
            out.push_str(rest.get(..1).unwrap_or_default());
            return rest.get(1..).unwrap_or_default();
        }
        let length = match (unit(rest), rest.get(ESCAPE..).and_then(unit)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => 2 * ESCAPE,
            (Some(0xD800..0xE000), _) => {
                out.push(char::REPLACEMENT_CHARACTER);
                rest = &rest[ESCAPE..];
                continue;
            }
            _ => rest.chars().take(2).map(char::len_utf8).sum(),
        };
        out.push_str(&rest[..length]);
        rest = &rest[length..];
    }
}

/// The text of a value, in which such numbers stand bare again.
pub(super) fn text(value: &Value) -> String {
    let joined = |parts: Vec<String>| parts.join(", ");
    if let Some(number) = unusual(value) {
        return number.into();
    }
    match value {
        Value::Array(items) => format!("[{}]", joined(items.iter().map(text).collect())),
        Value::Object(entries) => {
            let entry = |(key, value)| format!("{}: {}", json!(key), text(value));
            format!("{{{}}}", joined(entries.iter().map(entry).collect()))
        }
        _ => value.to_string(),
    }
}

pub(super) fn tagged(number: &str) -> Value {
    json!({ TAG: number })
}

/// The text of a number that JSON itself cannot hold.
pub(super) fn unusual(value: &Value) -> Option<&str> {
    value.as_object().filter(|entries| entries.len() == 1)?.get(TAG)?.as_str()
}

pub(super) fn float(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| unusual(value)?.parse().ok())
}

pub(super) fn of_float(x: f64) -> Value {
    match x {
        f64::INFINITY => tagged("Infinity"),
        f64::NEG_INFINITY => tagged("-Infinity"),
        _ if x.is_nan() => tagged("NaN"),
        _ => x.into(),
    }
}

/// The items of a list, or none for anything else.
pub(super) fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_only_python_writes_is_read_and_written_again() {
        let written =
            r#"["NaN \" -Infinity", -Infinity, 340282366920938463463374607431768211455, 1e-7]"#;
        let value = parse(written).unwrap();
        assert_eq!(float(&value[1]), Some(f64::NEG_INFINITY));
        assert_eq!(text(&value), written);
    }

    #[test]
    fn half_a_surrogate_pair_is_replaced_and_a_whole_one_is_kept() {
        let value = parse(r#"["\udc80a\ud83d", "\ud83d\ude00\\ud800"]"#).unwrap();
        assert_eq!(value, json!(["\u{fffd}a\u{fffd}", "\u{1f600}\\ud800"]));
    }
}
