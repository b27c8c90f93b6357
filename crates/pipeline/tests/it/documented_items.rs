//! The documented items of the release 08cab65, used as a program of that time would use them.

use std::path::PathBuf;
use std::time::Duration;

use kconv_pipeline::{
    AnalyseOptions, Column, EnsemblePlan, Error, ImportOptions, LevelPlan, Observer, Plan, Result,
    Results, SolveOptions, Study, Table, Writes, analyse, import, plan, solve,
};

struct Silent;

impl Observer for Silent {
    fn started(&self, _task: &str) {}
    fn advanced(&self, _task: &str, _share: f64) {}
    fn note(&self, _news: &str) {}
    fn warning(&self, _warning: &str) {}
    fn should_stop(&self) -> bool {
        false
    }
}

#[test]
fn a_study_is_planned_solved_and_analysed() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let (name, text) = Study::SHIPPED.iter().find(|study| study.0 == "random-membrane").unwrap();
    let sets = ["meshes=[8, 16]", "reference.cells=32", "ensemble.samples=2"];
    let study = Study::parse(name, text, &sets)?;
    assert_eq!(study.title(), Study::shipped(name, &sets)?.title());

    let Plan { levels, warnings: _, .. } = plan(&study)?;
    let LevelPlan { case, name, cells, bytes, steps, advice, ensemble, .. } = levels[0].clone();
    assert_eq!((case, name, cells, advice), (None, "8".into(), vec![8], None));
    let EnsemblePlan { samples, seconds, bytes: on_disk, .. } = ensemble.unwrap();
    assert!(samples == 2 && bytes.min(steps).min(on_disk) > 0.0 && seconds >= 0.0);

    let mut solving = SolveOptions::default();
    assert_eq!(solving.checkpoint_every, Duration::from_secs(60));
    assert_eq!((&solving.only, &solving.case, solving.force), (&None, &None, false));
    solving.threads = Some(1);
    solving.part = Some([0, 1]);
    solve(&study, &folder, &solving, &Silent)?;

    let mut analysing = AnalyseOptions::default();
    assert_eq!((analysing.writes, analysing.removes_stale), (Writes::Everything, false));
    analysing.threads = Some(1);
    analysing.out = None::<PathBuf>;
    analysing.writes = Writes::Nothing;
    let results: Results = analyse(&folder, &analysing, &())?;
    let errors: Table = results.table("errors").unwrap();
    assert!(matches!(&errors.columns[..], [(_, Column::Texts(_)), (_, Column::Numbers(_)), ..]));
    assert_eq!(errors.texts("variable").unwrap().len(), errors.numbers("E1").unwrap().len());
    assert!(results.tables().iter().any(|table| table.name == "verdicts"));
    assert!(results.cases().is_empty());
    let _: Vec<String> = results.warnings();
    Ok(())
}

#[test]
fn the_options_of_an_import_and_the_errors_keep_their_types() {
    let mut options = ImportOptions::default();
    options.variables = vec!["rho".to_string()];
    options.ensemble = false;
    options.coordinates = Some("x".to_string());
    options.shape = None::<String>;
    options.ghost = vec![0_usize];
    options.centring = None::<String>;
    options.binary = None::<String>;
    options.time = None::<f64>;
    options.domain = Some(vec![[0.0, 1.0]]);
    options.axis_order = None::<String>;
    options.layout = None::<String>;
    options.reference = None::<PathBuf>;
    options.pattern = None::<String>;
    options.frame = None::<u32>;
    options.gamma = Some(1.4);
    options.a = Some(1.0);
    assert!(matches!(import("absent", "unused", &options, &()), Err(Error::Input(_))));
    assert!(matches!(Study::open("absent.yaml", &[]), Err(Error::Study(_))));
    for error in [Error::Memory, Error::Solver, Error::System].map(|kind| kind("cause".into())) {
        assert!(error != Error::Stopped && error.to_string() == "cause");
    }
}
