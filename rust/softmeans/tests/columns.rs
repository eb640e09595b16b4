//! Categories and weights of columns, against tables that were encoded by hand.

use ndarray::{Array1, Array2, Axis, array, s};
use softmeans::blocks::{Report, Source, Task};
use softmeans::*;

/// Three groups in columns with these numbers of levels, with one gap in so many values.
fn table(n: usize, levels: &[usize], one_gap_in: usize) -> Array2<f64> {
    let even = |k: usize| (1e4 * (k as f64).sin().abs()).fract();
    Array2::from_shape_fn((n, levels.len()), |(i, p)| {
        let k = 1 + i * levels.len() + p;
        match levels[p] {
            _ if k.is_multiple_of(one_gap_in) => f64::NAN,
            0 => 50.0 + 3.0 * (i % 3) as f64 + even(3 * k) + even(3 * k + 1),
            count if even(3 * k) < 0.8 => (i % 3 % count) as f64,
            count => (even(3 * k + 1) * count as f64).floor(),
        }
    })
}

/// What each feature is multiplied by, beside numbers that are not scaled.
fn factors(levels: &[usize]) -> Array1<f64> {
    let of =
        |count: usize| if count > 1 { (count as f64 / (count - 1) as f64).sqrt() } else { 1.0 };
    levels.iter().flat_map(|&count| vec![of(count); count.max(1)]).collect()
}

fn by_hand(x: &Array2<f64>, levels: &[usize]) -> Array2<f64> {
    let features = |(&x, &count): (&f64, &usize)| match count {
        0 => vec![x],
        _ => (0..count)
            .map(|level| if x.is_nan() { x } else { f64::from(x == level as f64) })
            .collect(),
    };
    let values = x.iter().zip(levels.iter().cycle()).flat_map(features);
    let factors = factors(levels);
    Array2::from_shape_vec((x.nrows(), factors.len()), values.collect()).unwrap() * factors
}

fn assert_close(found: &Array2<f64>, expected: &Array2<f64>) {
    assert!((found - expected).iter().all(|gap| gap.abs() < 1e-7), "{found} is not {expected}");
}

#[test]
fn codes_give_the_fit_of_their_indicators() {
    let mut many_numbers = vec![0; 50];
    many_numbers.push(4);
    let layouts: [&[usize]; 4] = [&[0, 3, 0, 4], &[3, 5, 1, 6, 0], &[70, 0, 60], &many_numbers];
    let methods: [&dyn Estimator; 4] = [
        &FuzzyCMeans::new(3).missing(Missing::Ignore),
        &Refcmfs::new(3).missing(Missing::Ignore),
        &Pfscm::new(3).missing(Missing::Ignore),
        &EntropyWeightedKMeans::new(3).missing(Missing::Ignore),
    ];
    for (levels, one_gap_in) in
        layouts.into_iter().flat_map(|levels| [(levels, usize::MAX), (levels, 23)])
    {
        let x = table(700, levels, one_gap_in);
        let hand = by_hand(&x, levels);
        let coded = Samples::new(x.view()).categorical(levels).unwrap();
        for method in methods {
            let (model, found) = method.fit_samples(coded, Output::Memberships, &()).unwrap();
            let (twin, expected) =
                method.fit_samples(Samples::new(hand.view()), Output::Memberships, &()).unwrap();
            assert_close(&(model.centers() * factors(levels)), &twin.centers());
            assert_close(&found.matrix.into_array(), &expected.matrix.into_array());
        }
    }
}

#[test]
fn a_row_on_a_centre_is_at_no_distance_and_a_gap_gets_the_likeliest_code() {
    let x = array![[0_u8, 2], [0, 2], [1, 0], [1, 0]];
    let coded = Samples::new(x.view()).categorical(&[2, 3]).unwrap();
    let method = Refcmfs::new(2).missing(Missing::Ignore);
    let (model, found) = method.fit_samples(coded, Output::Distances, &()).unwrap();
    assert_eq!(found.matrix.into_array::<f64>()[[0, found.labels[0] as usize]], 0.0);

    let new = array![[0.0, f64::NAN], [f64::NAN, 0.0]];
    let new = Samples::new(new.view()).categorical(&[2, 3]).unwrap();
    let filled: Array2<f64> = model.assign(new, Output::Imputed, &()).unwrap().matrix.into_array();
    assert_eq!(filled, array![[0.0, 2.0], [1.0, 0.0]]);
}

const LEVELS: [usize; 3] = [5, 0, 40];

/// A table of [`LEVELS`] that is handed over a thousand rows at a time.
struct Blocks(Array2<f64>);

impl Source for Blocks {
    fn dim(&self) -> (usize, usize) {
        (self.0.nrows(), 46)
    }

    fn levels(&self) -> &[usize] {
        &LEVELS
    }

    fn run(&self, task: &Task, monitor: &dyn Monitor) -> Result<Report> {
        let reports = self.0.axis_chunks_iter(Axis(0), 1000).enumerate().map(|(k, block)| {
            task.run(Samples::new(block).categorical(&LEVELS)?.starting_at(1000 * k), monitor)
        });
        reports.reduce(|earlier, later| earlier?.merge(later?)).unwrap()
    }

    fn rows(&self, indices: &[usize]) -> Result<(Array2<f64>, Array1<f64>)> {
        Ok((self.0.select(Axis(0), indices), Array1::ones(indices.len())))
    }
}

#[test]
fn blocks_and_batches_of_codes_give_the_fit_in_memory() {
    let x = table(20_000, &LEVELS, 101);
    let coded = |rows| Samples::new(rows).categorical(&LEVELS).unwrap();
    let method = FuzzyCMeans::new(3)
        .m(1.3)
        .tol(1e-10)
        .missing(Missing::Ignore)
        .column_weights(vec![2.0, 0.5, 1.0]);
    let whole = method.fit_source(&coded(x.view()), &()).unwrap();
    assert_close(&method.fit_source(&Blocks(x.clone()), &()).unwrap().centers(), &whole.centers());

    let mut stream = Stream::default();
    for batch in x.axis_chunks_iter(Axis(0), 10_000) {
        method.partial_fit(&mut stream, coded(batch), &()).unwrap();
    }
    let fed = stream.predictor().unwrap();
    assert_close(
        &fed.reorder(&fed.order_like(&whole).unwrap()).unwrap().centers(),
        &whole.centers(),
    );
}

#[test]
fn a_weight_of_two_is_the_column_twice() {
    let x = table(300, &[0, 4], usize::MAX);
    let twice = x.select(Axis(1), &[0, 1, 0, 1]);
    let method = FuzzyCMeans::new(3).m(1.5).tol(1e-10).scale(true);
    let fit = |method: FuzzyCMeans, x: &Array2<f64>, levels: &[usize]| {
        method.fit_source(&Samples::new(x.view()).categorical(levels).unwrap(), &()).unwrap()
    };
    let numbers = fit(method.clone().column_weights(vec![2.0, 1.0]), &x, &[0, 4]);
    let repeated = fit(method.clone(), &twice.slice(s![.., ..3]).to_owned(), &[0, 4, 0]);
    assert_close(&numbers.centers(), &repeated.centers().slice(s![.., ..5]).to_owned());
    let codes = fit(method.clone().column_weights(vec![1.0, 2.0]), &x, &[0, 4]);
    let repeated = fit(method, &twice.slice(s![.., 1..]).to_owned(), &[4, 0, 4]);
    assert!((codes.objective / repeated.objective - 1.0).abs() < 1e-9);
}

#[test]
fn bad_codes_and_weights_are_refused_by_name() {
    let refusal = |method: &dyn Estimator, x: &Array2<f64>| {
        let rows = Samples::new(x.view()).categorical(&[0, 3]).unwrap();
        method.fit_source(&rows, &()).unwrap_err().to_string()
    };
    let x = table(30, &[0, 3], usize::MAX);
    let fcm = FuzzyCMeans::new(2);
    for code in [3.0, -1.0, 0.5, f64::INFINITY] {
        let mut bad = x.clone();
        bad[[7, 1]] = code;
        assert!(refusal(&fcm, &bad).contains("row 7, column 1"));
    }
    assert!(refusal(&GathGeva::new(2), &x).contains("column 1 of X is a category"));
    assert!(refusal(&fcm.clone().metric(Dissimilarity::Cosine), &x).contains("is a category"));
    assert!(refusal(&fcm.clone().column_weights(vec![1.0]), &x).contains("each of the 2 columns"));
    assert!(refusal(&fcm.column_weights(vec![1.0, 0.0]), &x).contains("for column 1"));
    assert!(Samples::new(x.view()).categorical(&[3]).is_err());

    let shapes = GustafsonKessel::new(1).column_weights(vec![1.0, 2.0]).fit(x.view()).unwrap();
    assert_eq!(shapes.warnings, [Warning::ColumnWeightsIgnored]);
}
