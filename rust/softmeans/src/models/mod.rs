//! The methods, one a file. Each names its metric, its membership rule and its update.

/// Makes a [`Method`](context::Method) with a field `shared` an [`Estimator`](estimator::Estimator).
macro_rules! estimator {
    ($name:ty) => {
        impl $crate::models::estimator::sealed::Sealed for $name {
            fn parts(&self) -> $crate::models::estimator::sealed::Parts<'_> {
                $crate::models::estimator::sealed::Parts(self, &self.shared)
            }

            fn shared(&mut self) -> &mut $crate::models::context::Shared {
                &mut self.shared
            }

            fn copy(&self) -> Box<dyn $crate::Estimator + Send + Sync> {
                Box::new(self.clone())
            }
        }

        impl $crate::Estimator for $name {}
    };
}

/// Builder methods, each of which sets the field of its name.
macro_rules! setters {
    ($($(#[$doc:meta])* $field:ident: $type:ty),* $(,)?) => {
        $($(#[$doc])*
        #[must_use]
        pub fn $field(mut self, $field: $type) -> Self {
            self.$field = $field.into();
            self
        })*
    };
}

/// The setter that leaves a method's field `m` to the data.
macro_rules! automatic_m {
    () => {
        /// Undoes [`Self::m`], so that the fuzzifier is chosen from the data.
        #[must_use]
        pub fn automatic_m(self) -> Self {
            Self { m: None, ..self }
        }
    };
}

pub(crate) mod balanced;
pub(crate) mod context;
#[cfg_attr(not(feature = "files"), expect(dead_code))]
pub(crate) mod description;
pub mod details;
pub(crate) mod estimator;
pub(crate) mod fit;
pub(crate) mod fuzzy;
mod given;
pub(crate) mod possibilistic;
pub(crate) mod robust;
mod sampling;
pub(crate) mod spectral;
pub(crate) mod stream;
pub(crate) mod subspace;
pub(crate) mod training;
mod trimming;
pub(crate) mod typed;
