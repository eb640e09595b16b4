//! The values in a record, and when two of them are the same level.

use std::cmp::Ordering;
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
#[allow(missing_docs)]
pub enum Level {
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

    /// A whole one is [`Self::Whole`].
    pub fn of_number(x: f64) -> Self {
        if x.fract() == 0.0 && x.abs() < WHOLE {
            Self::Whole(x as i128)
        } else {
            Self::Fraction(x.to_bits())
        }
    }

    /// The number that it spells, or else itself. One part of a file may have a code as a number, and the
    /// next as text. But "007" and "1.10" may be other codes than "7" and "1.1".
    #[must_use]
    pub fn meaning(&self) -> Self {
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

    /// Numbers come first, and then text.
    pub(super) fn order(&self, other: &Self) -> Ordering {
        let number = |level: &Self| match *level {
            Self::Boolean(is_true) => is_true.into(),
            Self::Whole(k) => k as f64,
            Self::Fraction(bits) => f64::from_bits(bits),
            Self::Text(_) => f64::NAN,
        };
        match (self, other) {
            (Self::Text(a), Self::Text(b)) => a.cmp(b),
            (Self::Text(_), _) => Ordering::Greater,
            (_, Self::Text(_)) => Ordering::Less,
            (Self::Whole(a), Self::Whole(b)) => a.cmp(b),
            (a, b) => number(a).total_cmp(&number(b)),
        }
    }
}

/// As Python writes it, so that features have the same names in both languages.
impl Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Boolean(is_true) => f.write_str(if *is_true { "True" } else { "False" }),
            Self::Whole(k) => write!(f, "{k}"),
            Self::Fraction(bits) => {
                let x = f64::from_bits(*bits);
                let text = if x.abs() >= WHOLE { format!("{x:.0}") } else { format!("{x:?}") };
                match text.split_once("e-") {
                    Some((digits, exponent)) => write!(f, "{digits}e-{exponent:0>2}"),
                    None => f.write_str(&text),
                }
            }
            Self::Text(text) => f.write_str(text),
        }
    }
}
