//! Plausible mistakes, each with the compiler's whole answer. `TRYBUILD=overwrite` renews those.

use std::fs;
use std::path::Path;

// This must stand above `#[test]`, which looks for `ignore` when it expands.
#[rustversion::attr(
    not(stable(1.95)),
    ignore = "the snapshots hold the notes of Rust 1.95, which other releases word differently"
)]
#[test]
fn each_mistake_gets_its_message() {
    trybuild::TestCases::new().compile_fail("tests/ui/*/*.rs");
}

#[test]
fn each_mistake_gets_one_error_in_the_users_code() {
    let topics = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/ui")).unwrap();
    let files = topics.flat_map(|topic| fs::read_dir(topic.unwrap().path()).unwrap());
    let cases: Vec<_> = files
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension().unwrap() == "rs")
        .collect();
    assert!(cases.len() >= 40);
    for case in cases {
        let answer = fs::read_to_string(case.with_extension("stderr")).unwrap();
        let diagnostics = answer
            .lines()
            .filter(|line| line.starts_with("error") || line.starts_with("warning"));
        assert_eq!(diagnostics.count(), 1, "{}", case.display());
        assert!(
            answer.lines().nth(1).unwrap().contains("--> tests/ui/"),
            "{}",
            case.display()
        );
        assert!(
            !answer.contains("originates in the attribute macro"),
            "{}",
            case.display()
        );
    }
}
