//! A method and its own parameters, by the names that a saved file has for them.

use crate::Dissimilarity;

pub(crate) struct Description {
    pub name: &'static str,
    pub parameters: Vec<(&'static str, Parameter)>,
}

pub(crate) enum Parameter {
    Nothing,
    Flag(bool),
    Count(usize),
    Number(f64),
    Numbers(Vec<f64>),
    Word(&'static str),
}

impl Description {
    pub fn new(name: &'static str) -> Self {
        Self { name, parameters: Vec::new() }
    }

    pub fn with(mut self, name: &'static str, value: impl Into<Parameter>) -> Self {
        self.parameters.push((name, value.into()));
        self
    }

    pub fn get(&self, name: &str) -> Option<&Parameter> {
        self.parameters.iter().find(|(own, _)| *own == name).map(|(_, value)| value)
    }

    pub fn is_automatic(&self, name: &str) -> bool {
        matches!(self.get(name), Some(Parameter::Word("auto")))
    }

    /// As [`Self::with`], for one that is chosen from the data unless it is given.
    pub fn with_automatic(self, name: &'static str, value: Option<impl Into<Parameter>>) -> Self {
        self.with(name, value.map_or(Parameter::Word("auto"), Into::into))
    }
}

macro_rules! parameter_from {
    ($($type:ty => $variant:ident),*) => {
        $(impl From<$type> for Parameter {
            fn from(value: $type) -> Self {
                Self::$variant(value)
            }
        })*
    };
}

parameter_from!(bool => Flag, usize => Count, f64 => Number, &'static str => Word);

impl<T: Into<Self>> From<Option<T>> for Parameter {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Nothing, Into::into)
    }
}

/// One number for all clusters, or one for each.
impl From<&[f64]> for Parameter {
    fn from(each: &[f64]) -> Self {
        if let &[one] = each { Self::Number(one) } else { Self::Numbers(each.into()) }
    }
}

impl From<Dissimilarity> for Parameter {
    fn from(metric: Dissimilarity) -> Self {
        Self::Word(match metric {
            Dissimilarity::Euclidean => "euclidean",
            Dissimilarity::Cosine => "cosine",
            Dissimilarity::Correlation => "correlation",
        })
    }
}
