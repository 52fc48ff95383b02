//! Time series.

use std::path::Path;

use super::folder;
use crate::common::{fails, square};
use weakform::io::WriteError;
use weakform::{Result, prelude::*};

fn constant(value: f64) -> Result<Results> {
    let mesh = square(1);
    Ok(Results::new(&mesh).cell_data("c", &[value; 2])?)
}

/// The time of each step of a complete list, and the value in its file.
fn steps(path: &Path) -> Vec<(f64, f64)> {
    let text = std::fs::read_to_string(path).unwrap();
    assert!(text.ends_with("</Collection>\n</VTKFile>\n"));
    let step = |line: &str| {
        let words: Vec<_> = line.split('"').collect();
        let file = path.with_file_name(words[3].replace("&amp;", "&"));
        let mesh: Mesh<2> = read_mesh(file).unwrap();
        let value = mesh.cell_data("c").unwrap().values()[0];
        (words[1].parse().unwrap(), value)
    };
    let lines = text.lines().filter(|line| line.starts_with("<DataSet"));
    lines.map(step).collect()
}

#[test]
fn the_list_is_complete_after_every_step_and_goes_on_after_a_restart() -> Result<()> {
    let path = folder("series").join("é & co.pvd");
    let mut series = TimeSeries::create(&path)?;
    let mut expected = Vec::new();
    for time in [-1e-30, 0.1, 0.1 + 0.2, 0.4, 0.5] {
        assert_eq!(steps(&path), expected);
        series.add(time, &constant(time)?)?;
        expected.push((time, time));
    }
    // A killed program runs no destructor.
    std::mem::forget(series);
    assert_eq!(steps(&path), expected);

    let mut series = TimeSeries::resume(&path, 0.1 + 0.2)?;
    assert_eq!(steps(&path), expected[..3]);
    series.add(0.1 + 0.2, &constant(7.0)?)?;
    series.add(0.35, &constant(8.0)?)?;
    expected.splice(2.., [(0.1 + 0.2, 7.0), (0.35, 8.0)]);
    assert_eq!(steps(&path), expected);
    assert_eq!(series.times().len(), 4);

    TimeSeries::create(&path)?;
    assert_eq!(steps(&path), []);
    Ok(())
}

#[test]
fn a_step_that_fails_is_not_listed() -> Result<()> {
    let folder = folder("bad series");
    let path = folder.join("run.pvd");
    let mut series = TimeSeries::resume(&path, 1.0)?;
    series.add(2.0, &constant(1.0)?)?;
    fails(series.add(1.5, &constant(1.0)?), &["1.5", "last is 2.0"]);
    fails(series.add(f64::NAN, &constant(1.0)?), &["finite"]);
    std::fs::create_dir(folder.join("run_000001.vtu"))?;
    let blocked = series.add(3.0, &constant(1.0)?);
    assert!(matches!(blocked, Err(WriteError::Io { .. })));
    assert_eq!(steps(&path), [(2.0, 1.0)]);

    fails(TimeSeries::create(folder.join("run.vtu")), &[".pvd"]);
    for (text, words) in [
        ("notes", "no complete Collection"),
        ("<Collection>\n<DataSet file='a'/>", "line 2"),
    ] {
        std::fs::write(&path, text)?;
        fails(TimeSeries::resume(&path, 1.0), &["run.pvd", words]);
        assert_eq!(std::fs::read_to_string(&path)?, text);
    }
    Ok(())
}
