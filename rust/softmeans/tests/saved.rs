//! Saved models: what is written is read again, and no file makes the reader panic.

use proptest::prelude::*;
use softmeans::format::Archive;
use softmeans::*;
use std::path::Path;

const LIMIT: u64 = 64 << 20;

/// Each with parameters that are not the default ones.
fn methods() -> Vec<Box<dyn Estimator>> {
    vec![
        Box::new(FuzzyCMeans::new(3).m(1.7).accelerate(false).tol(1e-6).seed(5).n_init(2)),
        Box::new(GustafsonKessel::new(3).shrinkage(0.2).init(Init::MaxMin).trim(Trim::Auto)),
        Box::new(GathGeva::new(3).m(1.8).prior_rows(3.0).covariance_type(CovarianceType::Diagonal)),
        Box::new(FuzzyCMeansAdmm::new(3).metric(Distance::Euclidean).penalty(Penalty::Fixed(30.0))),
        Box::new(Refcmfs::new(3).n_nonzero(2).loss(Loss::Squared).metric(Dissimilarity::Cosine)),
        Box::new(Rsfkm::new(3).cap(9.0).scale(true).column_weights(vec![1.0, 2.0, 3.0])),
        Box::new(BalancedCMeans::new(3).size_min(&[10.0]).size_max(&[25.0, 40.0, 40.0])),
        Box::new(PossibilisticCMeans::new(3).plan(Plan::auto().refine(false))),
        Box::new(Apcm::new(3).width_rule(WidthRule::ScaleFree).alpha(0.8)),
        Box::new(Sapcm::new(3).sparsity(0.3).p(0.4).root_solver(RootSolver::Bisection)),
        Box::new(SequentialPcm::new().radius(4.0).q(2.0).min_share(0.1)),
        Box::new(KellerKlawonn::new(3).v(3.0).ridge(0.2).missing(Missing::Ignore)),
        Box::new(
            Pfscm::new(3).l0_penalty(0.1).cut(0.2).trim(Trim::Share(0.1)).plan(Plan::published()),
        ),
        Box::new(Wlfc::new(3).gamma(0.5).n_neighbors(4).max_iter(7)),
        Box::new(SparseKMeans::new(3).s(1.5)),
        Box::new(
            SparseSubspaceKMeans::new(3)
                .max_features(2)
                .feature_blocks(["a", "a", "b"])
                .max_blocks(1),
        ),
        Box::new(
            EntropyWeightedKMeans::new(3)
                .gamma(50.0)
                .init(Init::Centers(ndarray::Array2::eye(3) * 9.0)),
        ),
        Box::new(SpectralCMeans::new(3).n_neighbors(5).n_landmarks(30)),
    ]
}

/// Three clumps of three columns.
fn values() -> Vec<f64> {
    (0..270).map(|k| 9.0 * f64::from(k / 3 % 3 == k % 3) + f64::from(k * k).sin()).collect()
}

fn saved(method: &dyn Estimator, rows: Samples) -> (Model, Vec<u8>) {
    let model = method.fit_source(&rows, &()).unwrap();
    let mut file = Vec::new();
    save(method, &model, &mut file).unwrap();
    (model, file)
}

fn customers() -> Schema {
    let columns = vec![
        Column::numbers("age"),
        Column::category("plan", ["free", "pro"]),
        Column::ordered("size", ["S", "M", "L"]),
        Column::booleans("new"),
    ];
    Schema::new(columns).unwrap()
}

fn table() -> Vec<f64> {
    let row = |i: u32| {
        let new = i.is_multiple_of(5);
        [f64::from(20 + i % 2 * 40 + i % 7), (i % 2).into(), (i % 3).into(), new.into()]
    };
    (0..60).flat_map(row).collect()
}

fn of_customers() -> (Model, Vec<u8>) {
    let schema = customers();
    saved(&FuzzyCMeans::new(2).schema(&schema), schema.samples(&table()).unwrap())
}

/// The files stay, for the Python tests to open.
#[test]
fn every_method_is_read_as_it_was_written() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("saved");
    std::fs::create_dir_all(&folder).unwrap();
    // Other runs of this test may be reading or writing them.
    let keep = |name: &str, file: &[u8]| {
        let partial = folder.join(format!("{}.partial", std::process::id()));
        std::fs::write(&partial, file).unwrap();
        std::fs::rename(partial, folder.join(format!("{name}.softmeans"))).unwrap();
    };
    let values = values();
    let rows = Samples::from_slice(&values, 3).unwrap();
    for method in methods() {
        let (model, file) = saved(&*method, rows);
        let loaded = SavedModel::from_bytes(&file, LIMIT).unwrap();
        let memberships = |own: &Predictor| {
            own.assign(rows, Output::Memberships, &()).unwrap().matrix.into_array::<f64>()
        };
        assert_eq!(memberships(&loaded), memberships(&model));
        assert_eq!(format!("{:?}", loaded.details.widths), format!("{:?}", model.details.widths));
        assert_eq!(loaded.details.feature_weights, model.details.feature_weights);
        assert_eq!(loaded.details.variances, model.details.variances);
        assert_eq!(loaded.objective, model.objective);
        keep(&loaded.method, &file);
    }
    keep("customers", &of_customers().1);
}

#[test]
fn a_schema_is_saved_and_an_unseen_level_is_the_only_gap_that_it_takes() {
    let loaded = SavedModel::from_bytes(&of_customers().1, LIMIT).unwrap();
    assert_eq!(loaded.schema().columns(), customers().columns());
    let label = |age: Value, plan: &str| {
        let row = loaded.schema().encode_in_order(&[age, plan.into(), "M".into(), false.into()])?;
        Ok::<_, Error>(loaded.assign_encoded(&row, Output::Labels)?.labels[0])
    };
    assert_eq!(label(61.into(), "team").unwrap(), label(61.into(), "pro").unwrap());
    assert!(matches!(label(Value::Gap, "pro"), Err(Error::Gap { column }) if column == "age"));
}

fn refusal(file: &[u8], limit: u64) -> FileError {
    match SavedModel::from_bytes(file, limit) {
        Err(Error::File(error)) => error,
        other => panic!("{other:?}"),
    }
}

/// The file with another header, and checksums to suit.
fn with_header(file: &[u8], change: impl FnOnce(&str) -> String) -> Vec<u8> {
    let archive = Archive::parse(file).unwrap();
    let mut changed = Vec::new();
    Archive { header: &change(archive.header), ..archive }.write(&mut changed).unwrap();
    changed
}

#[test]
fn each_fault_of_a_file_has_its_own_error() {
    let file = of_customers().1;
    assert!(
        (0..file.len())
            .all(|length| matches!(refusal(&file[..length], LIMIT), FileError::Damaged { .. }))
    );
    assert!(matches!(refusal(&file, 10_000), FileError::TooLarge { .. }));
    let newer = with_header(&file, |header| {
        header.replace("\"softmeans_format\": ", "\"softmeans_format\": 9")
    });
    assert!(matches!(refusal(&newer, LIMIT), FileError::Newer { format: 90.., .. }));
    let nested = with_header(&file, |_| "[".repeat(50_000));
    assert!(matches!(refusal(&nested, LIMIT), FileError::Damaged { .. }));
    let crowded = with_header(&file, |_| format!("[{}0]", "{},".repeat(200_000)));
    assert!(matches!(refusal(&crowded, LIMIT), FileError::TooLarge { .. }));
    assert!(matches!(load("no such file"), Err(Error::File(FileError::Io(_)))));
}

#[test]
fn a_changed_bit_in_any_member_is_found_even_if_nothing_reads_that_member() {
    let file = of_customers().1;
    for (name, array) in Archive::parse(&file).unwrap().arrays {
        let mut changed = file.clone();
        // The last byte before the values, which an empty array has too.
        changed[array.bytes.as_ptr().addr() - file.as_ptr().addr() - 1] ^= 1;
        assert!(
            matches!(refusal(&changed, LIMIT), FileError::Checksum { member } if member == name)
        );
    }
}

/// Whatever opens must also predict, or refuse to, without a panic.
fn use_if_it_opens(file: &[u8]) {
    let Ok(model) = SavedModel::from_bytes(file, LIMIT) else { return };
    let values = vec![Value::Number(1.0); model.schema().columns().len()];
    let Ok(row) = model.schema().encode_in_order(&values) else { return };
    for output in [
        Output::Memberships,
        Output::Probabilities,
        Output::OutlierScores,
        Output::Distances,
        Output::Imputed,
    ] {
        let _ = model.assign_encoded(&row, output);
    }
    let _ = model.one_by_one().predict(&row);
    let _ = model.reorder(&Vec::from_iter((0..model.centers().nrows()).rev()));
}

static FILES: std::sync::LazyLock<Vec<Vec<u8>>> = std::sync::LazyLock::new(|| {
    let values = values();
    let file =
        |method: Box<dyn Estimator>| saved(&*method, Samples::from_slice(&values, 3).unwrap()).1;
    methods().into_iter().map(file).chain([of_customers().1]).collect()
});

/// What a word or a number of the header is replaced by.
const TOKENS: [&str; 14] = [
    "0",
    "1",
    "2",
    "-1",
    "1e308",
    "-1e308",
    "1e-320",
    "4294967296",
    "18446744073709551615",
    "null",
    "true",
    "[]",
    "{}",
    "NaN",
];

// `PROPTEST_CASES=1000000 cargo test --release --test saved` fuzzes for longer.
proptest! {
    #[test]
    fn changed_bytes_cause_no_panic(
        file: prop::sample::Index, changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..5)
    ) {
        let mut file = file.get(&FILES).clone();
        changes.into_iter().for_each(|(place, byte)| *place.get_mut(&mut file) = byte);
        use_if_it_opens(&file);
    }

    #[test]
    fn a_changed_header_with_a_right_checksum_causes_no_panic(
        file: prop::sample::Index, changes in prop::collection::vec(any::<[prop::sample::Index; 2]>(), 1..3)
    ) {
        use_if_it_opens(&with_header(file.get::<Vec<u8>>(&FILES), |header| {
            let is_mark = |own: char| ",:[]{} ".contains(own);
            let mut parts = Vec::from_iter(header.split_inclusive(is_mark).map(String::from));
            let is_value = |part: &str| part.len() > 1 && !part.ends_with(':');
            let places = Vec::from_iter((0..parts.len()).filter(|&k| is_value(&parts[k])));
            for [place, token] in changes {
                let part = &mut parts[*place.get(&places)];
                *part = format!("{}{}", token.get(&TOKENS), &part[part.len() - 1..]);
            }
            parts.concat()
        }));
    }
}
