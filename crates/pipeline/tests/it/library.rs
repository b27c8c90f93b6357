//! The library as another program uses it.

use std::path::Path;
use std::sync::Mutex;

use kconv_pipeline::{
    AnalyseOptions, Error, ImportOptions, Observer, Results, SolveOptions, Study, Writes, analyse,
    import, plan, solve,
};

const TEXT: &str = "{domain: {x: [0, 1]}, boundary: periodic, pressure: {gamma: 2}, final_time: 0.1, \
                    initial: {rho: 1 + 0.2*sin(2*pi*x)}, meshes: [16, 32, 64], plots: {format: []}}";

fn study(sets: &[&str]) -> Study {
    Study::parse("wave.yaml", TEXT, sets).unwrap()
}

fn measure(folder: &Path) -> Results {
    let mut options = AnalyseOptions::default();
    options.writes = Writes::Nothing;
    analyse(folder, &options, &()).unwrap()
}

fn e1(results: &Results) -> Vec<f64> {
    results.table("errors").unwrap().numbers("E1").unwrap().to_vec()
}

/// Stops once the reference is half solved, if asked to.
#[derive(Default)]
struct Listener {
    stops: bool,
    is_half_done: Mutex<bool>,
    notes: Mutex<Vec<String>>,
}

impl Observer for Listener {
    fn advanced(&self, task: &str, share: f64) {
        *self.is_half_done.lock().unwrap() |= task == "reference" && share > 0.5;
    }

    fn note(&self, news: &str) {
        self.notes.lock().unwrap().push(news.into());
    }

    fn should_stop(&self) -> bool {
        self.stops && *self.is_half_done.lock().unwrap()
    }
}

#[test]
fn calls_side_by_side_and_one_after_another_agree() {
    let run = |threads| {
        let folder = tempfile::tempdir().unwrap();
        let mut options = SolveOptions::default();
        options.threads = Some(threads);
        solve(&study(&[]), &folder, &options, &()).unwrap();
        e1(&measure(folder.path()))
    };
    let together = std::thread::scope(|scope| {
        [1, 3].map(|threads| scope.spawn(move || run(threads))).map(|call| call.join().unwrap())
    });
    assert_eq!(together, [run(2), run(1)]);
    assert_eq!(together[0].len(), 6);
}

#[test]
fn the_results_are_the_numbers_in_the_files() {
    let folder = tempfile::tempdir().unwrap();
    solve(&study(&["sweep={pressure.a: [1, 2]}"]), &folder, &SolveOptions::default(), &()).unwrap();
    let unwritten = measure(folder.path());
    assert!(!folder.path().join("errors.csv").exists());
    let results = analyse(&folder, &AnalyseOptions::default(), &()).unwrap();
    let text = std::fs::read_to_string(folder.path().join("errors.csv")).unwrap();
    let stored = text.lines().skip(1).map(|line| line.split(',').nth(3).unwrap().parse().unwrap());
    assert_eq!(
        [e1(&results), e1(&unwritten)],
        [0; 2].map(|_| stored.clone().collect::<Vec<f64>>())
    );

    let (name, second) = &results.cases()[1];
    assert_eq!((name.as_str(), &e1(second)[..]), ("pressure.a=2", &e1(&results)[6..]));
    assert_eq!(second.table("errors").unwrap().texts("variable").unwrap()[3], "mx");
    // Results that are still held must not keep a solver out.
    let mut again = SolveOptions::default();
    again.force = true;
    solve(&study(&["sweep={pressure.a: [1, 2]}"]), &folder, &again, &()).unwrap();
}

#[test]
fn a_stopped_call_goes_on_to_the_same_bits() {
    let [stopped, whole] = [0; 2].map(|_| tempfile::tempdir().unwrap());
    let mut options = SolveOptions::default();
    options.threads = Some(1);
    let stopper = Listener { stops: true, ..Listener::default() };
    assert_eq!(solve(&study(&[]), &stopped, &options, &stopper), Err(Error::Stopped));
    let listener = Listener::default();
    solve(&study(&[]), &stopped, &options, &listener).unwrap();
    let notes = listener.notes.into_inner().unwrap();
    assert!(notes[0] == "k = 16: up to date" && notes[3].starts_with("reference: resuming"));
    solve(&study(&[]), &whole, &options, &()).unwrap();
    assert_eq!(e1(&measure(stopped.path())), e1(&measure(whole.path())));
}

#[test]
fn each_kind_of_error_has_its_type() {
    let folder = tempfile::tempdir().unwrap();
    let error = |sets| solve(&study(sets), &folder, &SolveOptions::default(), &()).unwrap_err();
    assert!(matches!(Study::parse("a", TEXT, &["meshes=0"]), Err(Error::Study(_))));
    assert!(matches!(error(&["initial.rho=x - 0.5"]), Error::Study(_)));
    assert!(matches!(error(&["domain.y=[0, 1]", "meshes=[4e6]"]), Error::Memory(_)));
    assert!(matches!(error(&["scheme={name: rusanov, cfl: 9}", "final_time=9"]), Error::Solver(_)));
    assert!(matches!(analyse(&folder, &AnalyseOptions::default(), &()), Err(Error::Input(_))));
    let below_a_file = folder.path().join("kconv-files.txt/out");
    let unwritable = solve(&study(&[]), below_a_file, &SolveOptions::default(), &());
    assert!(matches!(unwritable, Err(Error::System(_))));
}

#[test]
fn a_plan_foresees_the_steps() {
    let folder = tempfile::tempdir().unwrap();
    let study = study(&[]);
    solve(&study, &folder, &SolveOptions::default(), &()).unwrap();
    let runs = measure(folder.path()).table("runs").unwrap();
    let levels = plan(&study).unwrap().levels;
    assert_eq!(levels.iter().map(|level| level.cells[0]).collect::<Vec<_>>(), [16, 32, 64, 128]);
    for (level, steps) in levels.iter().zip(runs.numbers("steps").unwrap()) {
        assert!((level.steps / steps - 1.0).abs() < 0.3, "{level:?} took {steps}");
    }
}

#[test]
fn another_solvers_files_are_imported() {
    let [source, folder] = [0; 2].map(|_| tempfile::tempdir().unwrap());
    for (cells, value) in [(4, "1\n"), (8, "3\n")] {
        std::fs::write(source.path().join(format!("{cells}.txt")), value.repeat(cells)).unwrap();
    }
    let mut options = ImportOptions::default();
    import(&source, &folder, &options, &()).unwrap();
    assert_eq!(e1(&measure(folder.path())), [2.0]);
    options.variables = vec!["../rho".into()];
    assert!(matches!(import(&source, &folder, &options, &()), Err(Error::Input(_))));
}

#[test]
fn the_steps_that_are_planned_are_about_those_that_are_taken() {
    let vortex = ["meshes=[64]", "reference.cells=64", "final_time=0.05", "boundary=far-field"];
    let cold = ["meshes=[200]", "pressure.a=1e-5", "initial={rho: 1}", "reference.cells=200"];
    let pulse = [&cold[..], &["source={mx: 'if(0.02 < t < 0.06, 5, 0)*sin(2*pi*x)'}"]].concat();
    let studies = [
        Study::shipped("low-mach-vortex", &vortex).unwrap(),
        Study::shipped("rayleigh-taylor", &["meshes=[20, 40]", "final_time=0.5"]).unwrap(),
        study(&pulse),
        study(&[&cold[..], &["gravity={x: 30}"]].concat()),
        study(&["meshes=[2000]", "scheme.time_step=sufficient", "final_time=0.01"]),
    ];
    for (number, study) in studies.iter().enumerate() {
        let folder = tempfile::tempdir().unwrap();
        solve(study, &folder, &SolveOptions::default(), &()).unwrap();
        let taken = measure(folder.path()).table("runs").unwrap().numbers("steps").unwrap()[0];
        let planned = plan(study).unwrap().levels.swap_remove(0);
        assert!(
            (0.8..1.25).contains(&(planned.steps / taken)),
            "{number}: {} for {taken}",
            planned.steps
        );
        assert_eq!(planned.advice, None);
    }
}
