//! The values in a record, and when two of them are the same level.

use std::fmt::{self, Display};

/// Every whole `f64` below this is an `i128`.
const WHOLE: f64 = 1e38;

/// One cell of a record.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// A missing value.
    Gap,
    /// NaN is a gap.
    Number(f64),
    /// Long codes keep all their digits in this form.
    Integer(i128),
    /// It counts as 1 or 0.
    Boolean(bool),
    /// Text that spells a number or a boolean is taken for that too, so a file's cells can be passed as they are.
    Text(&'a str),
}

macro_rules! value_from {
    ($($type:ty => $variant:ident),*) => {
        $(impl<'a> From<$type> for Value<'a> {
            fn from(value: $type) -> Self {
                Self::$variant(value.into())
            }
        })*
    };
}

value_from!(f64 => Number, f32 => Number, i32 => Integer, i64 => Integer, u32 => Integer, u64 => Integer);
value_from!(bool => Boolean, &'a str => Text);

impl<'a, T: Into<Self>> From<Option<T>> for Value<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Gap, Into::into)
    }
}

impl Value<'_> {
    /// NaN for a gap, and `None` for text that is no number.
    pub(super) fn number(self) -> Option<f64> {
        match self {
            Self::Gap => Some(f64::NAN),
            Self::Number(x) => Some(x),
            Self::Integer(k) => Some(k as f64),
            Self::Boolean(is_true) => Some(is_true.into()),
            Self::Text(text) if text.trim().eq_ignore_ascii_case("true") => Some(1.0),
            Self::Text(text) if text.trim().eq_ignore_ascii_case("false") => Some(0.0),
            Self::Text(text) => text.trim().parse().ok(),
        }
    }
}

/// A value that a category can have.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Level {
    Boolean(bool),
    Whole(i128),
    /// The bits of any other number.
    Fraction(u64),
    Text(String),
}

impl Level {
    /// `None` for a gap.
    pub fn of(value: Value) -> Option<Self> {
        match value {
            Value::Gap => None,
            Value::Number(x) if x.is_nan() => None,
            Value::Number(x) => Some(Self::of_number(x)),
            Value::Integer(k) => Some(Self::Whole(k)),
            Value::Boolean(is_true) => Some(Self::Boolean(is_true)),
            Value::Text(text) => Some(Self::Text(text.into())),
        }
    }

    pub fn of_number(x: f64) -> Self {
        if x.fract() == 0.0 && x.abs() < WHOLE {
            Self::Whole(x as i128)
        } else {
            Self::Fraction(x.to_bits())
        }
    }

    /// The number that it spells, or else itself. One part of a file may have a code as a number, and the
    /// next as text. But "007" and "1.10" may be other codes than "7" and "1.1".
    pub(super) fn meaning(&self) -> Self {
        let text = match self {
            Self::Text(text) => text.as_str(),
            Self::Boolean(is_true) => return Self::Whole((*is_true).into()),
            number => return number.clone(),
        };
        let whole = text.parse::<i128>().ok().filter(|k| k.to_string() == text);
        let is_decimal = text.bytes().all(|byte| byte.is_ascii_digit() || b"-.".contains(&byte));
        let fraction = text.parse::<f64>().ok().filter(|x| is_decimal && format!("{x:?}") == text);
        match text {
            "True" => Self::Whole(1),
            "False" => Self::Whole(0),
            _ => whole
                .map(Self::Whole)
                .or(fraction.map(Self::of_number))
                .unwrap_or_else(|| self.clone()),
        }
    }
}

/// As Python writes it, so that features have the same names in both languages.
impl Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Boolean(is_true) => f.write_str(if *is_true { "True" } else { "False" }),
            Self::Whole(k) => write!(f, "{k}"),
            Self::Fraction(bits) => write!(f, "{:?}", f64::from_bits(*bits)),
            Self::Text(text) => f.write_str(text),
        }
    }
}
