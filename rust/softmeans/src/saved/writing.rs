//! A model that was fitted in Rust, as a file that Python opens too.

use super::archive::Archive;
use super::array::Array;
use super::{FORMAT, encoding, json};
use crate::Trim;
use crate::models::context::Shared;
use crate::models::description::{Description, Parameter};
use crate::models::estimator::sealed::Parts;
use crate::schema::column::Kind;
use crate::{Column, Error, Estimator, FileError, Init, Missing, Model, Result, Schema, Warning};
use ndarray::{ArrayBase, ArrayView1, Data, Dimension};
use serde_json::{Map, Value, json};
use std::io::Write;

/// Writes a `model` with the parameters and the schema of the `estimator` that it came from. It has no results
/// for each row.
///
/// ```
/// use softmeans::{Estimator, FuzzyCMeans, SavedModel};
///
/// let method = FuzzyCMeans::new(2);
/// let fit = method.fit_slice(&[0.0, 0.2, 9.0, 9.2], 1)?;
/// let mut file = Vec::new();
/// softmeans::save(&method, &fit, &mut file)?;
/// assert_eq!(SavedModel::from_bytes(&file, 1 << 20)?.centers(), fit.centers);
/// # Ok::<(), softmeans::Error>(())
/// ```
///
/// # Errors
/// If the writing fails, or the schema has other features than the model.
pub fn save(estimator: &dyn Estimator, model: &Model, out: impl Write) -> Result<()> {
    let Parts(method, shared) = estimator.parts();
    let d = model.partition.centers.ncols();
    let features =
        shared.schema.as_ref().map_or(d, |own| own.columns().iter().map(Column::n_features).sum());
    if features != d {
        return Err(Error::parameter(
            "schema",
            format!("{features} features"),
            format!("of the model's {d}"),
        ));
    }
    let description = method.description();
    let mut members = Members::default();
    let header = json!({
        "softmeans_format": FORMAT,
        "written_by": env!("CARGO_PKG_VERSION"),
        "result": result(description.name, model, shared.schema.as_ref(), &mut members),
        "parameters": parameters(description, shared, &mut members),
        "transform_output": null,
        "predictor": serde_json::to_string(&model.predictor).map_err(FileError::damaged)?,
        "stream": null,
    });
    let arrays = members.0.iter().enumerate().map(|(k, Member { dtype, shape, bytes })| {
        (
            member_name(k),
            Array { dtype: (*dtype).into(), is_column_major: false, shape: shape.clone(), bytes },
        )
    });
    Archive { header: &json::text(&header), arrays: arrays.collect() }.write(out)
}

struct Member {
    dtype: &'static str,
    shape: Vec<usize>,
    bytes: Vec<u8>,
}

#[derive(Default)]
struct Members(Vec<Member>);

fn member_name(k: usize) -> String {
    format!("array{k}")
}

impl Members {
    /// Returns what stands for it in the header.
    fn add(&mut self, dtype: &'static str, shape: &[usize], bytes: Vec<u8>) -> Value {
        self.0.push(Member { dtype, shape: shape.into(), bytes });
        json!({ "array": member_name(self.0.len() - 1) })
    }

    fn floats(
        &mut self,
        array: Option<&ArrayBase<impl Data<Elem = f64>, impl Dimension>>,
    ) -> Value {
        let Some(array) = array else { return Value::Null };
        self.add("<f8", array.shape(), array.iter().flat_map(|x| x.to_le_bytes()).collect())
    }

    fn list(&mut self, values: Option<&Vec<f64>>) -> Value {
        self.floats(values.map(ArrayView1::from).as_ref())
    }
}

fn result(method: &str, model: &Model, schema: Option<&Schema>, members: &mut Members) -> Value {
    let details = &model.details;
    let frame = &model.frame;
    let centers = model.centers();
    let centers = match frame.single {
        true => members.add(
            "<f4",
            centers.shape(),
            centers.iter().flat_map(|&v| (v as f32).to_le_bytes()).collect(),
        ),
        false => members.floats(Some(&centers)),
    };
    let exemplars =
        model.exemplars.iter().flat_map(|row| row.map_or(-1, |i| i as i64).to_le_bytes());
    let relevant = details.relevant_features.as_ref();
    let relevant = relevant
        .map(|all| members.add("|b1", all.shape(), all.iter().map(|&flag| flag.into()).collect()));
    let blocks = details.blocks.as_ref().map(|each| {
        members.add(
            "<i8",
            &[each.len()],
            each.iter().flat_map(|&block| (block as i64).to_le_bytes()).collect(),
        )
    });
    let covariances = match &details.variances {
        Some(variances) => members.floats(Some(variances)),
        None => members.floats(details.covariances.as_ref()),
    };
    let encoding = schema.map_or(Value::Null, encoding::written);
    let has_feature_names = |own: &&Schema| own.has_names || !encoding.is_null();
    let stages = model.stages.iter().map(|stage| json!([stage.name, stage.rows, stage.sweeps]));
    let mut fields = json!({
        "method": method,
        "cluster_centers": centers,
        "labels": members.add("<i4", &[0], Vec::new()),
        "objective": json::of_float(model.objective),
        "objective_history": members.list(Some(&model.objective_history)),
        "n_iter": model.n_iter,
        "converged": model.converged,
        "warnings": Vec::from_iter(model.warnings.iter().map(Warning::to_string)),
        "warning_kinds": Vec::from_iter(model.warnings.iter().map(Warning::kind)),
        "stages": Vec::from_iter(stages),
        "feature_names": schema.filter(has_feature_names).map(|own| json!({ "objects": own.feature_names() })),
        "index": null,
        "correlation": frame.reading.centers_rows(),
        "cosine": frame.reading.has_directions(),
        "exemplars": members.add("<i8", &[model.exemplars.len()], exemplars.collect()),
        "scale_factors": members.floats(model.scale_factors().as_ref()),
        "encoding": encoding,
        "relevant_features": relevant,
        "block_names": details.block_names.as_ref().map(|names| json!({ "objects": names })),
        "blocks": blocks,
        "covariances": covariances,
        "n_neighbors": details.n_neighbors,
    });
    macro_rules! set {
        ($write:expr; $($name:ident),*) => { $(fields[stringify!($name)] = $write(details.$name.as_ref());)* };
    }
    set!(|x: Option<&f64>| x.map_or(Value::Null, |&x| json::of_float(x)); m, gamma, radius, s, penalty);
    set!(|array| members.floats(array); widths, shells, radii, feature_weights, block_weights, priors, prices, sizes);
    set!(|values| members.list(values); primal_residuals, dual_residuals);
    fields
}

fn parameters(
    description: Description,
    shared: &Shared,
    members: &mut Members,
) -> Map<String, Value> {
    let init = match &shared.init {
        Init::Auto => json!("auto"),
        Init::KMeansPlusPlus => json!("k-means++"),
        Init::Random => json!("random"),
        Init::MaxMin => json!("max-min"),
        Init::Centers(given) => members.floats(Some(given)),
    };
    let columns = shared.schema.as_ref().map_or(&[][..], Schema::columns);
    let categories = (0..columns.len()).filter(|&p| matches!(columns[p].kind, Kind::Category(_)));
    let blocks = shared
        .scaling
        .blocks
        .as_ref()
        .map(|own| Vec::from_iter(own.of_columns.iter().map(|&block| &own.names[block])));
    let trim = match shared.trim {
        None => Value::Null,
        Some(Trim::Auto) => json!("auto"),
        Some(Trim::Share(share)) => json!(share),
    };
    let common = [
        ("trim", trim),
        ("feature_blocks", json!(blocks)),
        ("init", init),
        ("n_init", json!(shared.n_init)),
        ("max_iter", json!(shared.max_iter)),
        ("tol", if shared.is_exact { json!(shared.tol) } else { json!("auto") }),
        ("random_state", json!(shared.seed)),
        (
            "missing",
            json!(if shared.reading.missing == Missing::Ignore { "ignore" } else { "error" }),
        ),
        ("scale", json!(shared.scaling.is_on)),
        ("column_weights", json!(shared.scaling.column_weights)),
        ("categorical_features", json!(Vec::from_iter(categories))),
        ("plan", json!({ "plan_without": shared.plan.switched_off() })),
    ];
    let own = description.parameters.into_iter().map(|(name, value)| {
        let value = match value {
            Parameter::Nothing => Value::Null,
            Parameter::Flag(flag) => json!(flag),
            Parameter::Count(count) => json!(count),
            Parameter::Number(x) => json::of_float(x),
            Parameter::Numbers(each) => Value::from_iter(each.into_iter().map(json::of_float)),
            Parameter::Word(word) => json!(word),
        };
        (name, value)
    });
    common.into_iter().chain(own).map(|(name, value)| (name.into(), value)).collect()
}
