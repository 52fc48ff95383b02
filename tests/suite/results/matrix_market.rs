//! Matrices and vectors in and out.

use std::path::PathBuf;

use crate::common::{fails, scratch};
use weakform::io::{FilePosition, ReadError};
use weakform::{Result, prelude::*};

/// A file whose lines are the parts of `text` between bars.
fn file(name: &str, text: &str) -> PathBuf {
    let text = format!("%%MatrixMarket {}\n", text.replace('|', "\n"));
    std::fs::write(scratch(name), text).unwrap();
    scratch(name)
}

fn rows<T: weakform::space::Number>(matrix: &CsrMatrix<T>) -> Vec<T> {
    let mut dense = vec![T::default(); matrix.rows() * matrix.cols()];
    for (&value, (i, j)) in matrix {
        dense[i as usize * matrix.cols() + j as usize] = value;
    }
    dense
}

#[test]
fn what_is_written_reads_back_to_the_bit() -> Result<()> {
    let values = vec![0.1 + 0.2, -5e-324, 0.0, f64::MAX];
    let real = CsrMatrix::new((3, 4), vec![0, 3, 3, 4], vec![0, 1, 3, 2], values.clone());
    let complex = real.map(|&x| Complex64::new(1.0 / 3.0, x));
    for path in ["round trip.mtx", "round trip.MTX.gz"].map(scratch) {
        real.write(&path)?;
        assert_eq!(read_matrix::<f64>(&path)?, real);
        complex.to_csc().write(&path)?;
        assert_eq!(read_matrix::<Complex64>(&path)?, complex);
        values.write(&path)?;
        assert_eq!(read_vector::<f64>(&path)?, values);
        complex.data().write(&path)?;
        assert_eq!(read_vector::<Complex64>(&path)?, complex.data());
    }
    fails(real.write(scratch("a.gz")), &[".mtx"]);
    fails([1.0, f64::NAN].write(scratch("nan.mtx")), &["row 1"]);
    Ok(())
}

#[test]
fn every_variant_gives_the_whole_matrix() -> Result<()> {
    #[rustfmt::skip]
    let cases = [
        ("coordinate real general|2 2 4|2 1 3|1 2 1.5|1 1 1|1 2 .5", [1., 2., 3., 0.]),
        ("coordinate integer symmetric|2 2 2|1 1 1|2 1 -2", [1., -2., -2., 0.]),
        ("coordinate real symmetric|2 2 1|1.0 2.0 +2.5D-1", [0., 0.25, 0.25, 0.]),
        ("coordinate real skew-symmetric|2 2 1|2 1 3", [0., -3., 3., 0.]),
        ("coordinate pattern symmetric|2 2 2|2 1|2 2", [0., 1., 1., 1.]),
        ("coordinate real general|2 2 0", [0.; 4]),
        ("array real general|2\u{A0}2|1|2|3|4", [1., 3., 2., 4.]),
        ("array real symmetric|2 2|1|2|3", [1., 2., 2., 3.]),
        ("array integer skew-symmetric|2 2|5", [0., -5., 5., 0.]),
        ("ARRAY Real\tGeneral \r|%é\r|\r| 2\t2\r1 % one|% two||2|3|4||", [1., 3., 2., 4.]),
    ];
    for (text, expected) in cases {
        let path = file("variant.mtx", &format!("matrix {text}"));
        assert_eq!(rows(&read_matrix::<f64>(&path)?), expected, "{text}");
        let complex = expected.map(Complex64::from);
        assert_eq!(rows(&read_matrix::<Complex64>(&path)?), complex);
    }
    for (text, upper) in [
        ("matrix array complex hermitian|2 2|1 0|2 3|0 0", -3.0),
        (
            "matrix coordinate complex symmetric|2 2 2|1 1 1 0|2 1 2 3",
            3.0,
        ),
    ] {
        let expected = [(1.0, 0.0), (2.0, upper), (2.0, 3.0), (0.0, 0.0)];
        let found = rows(&read_matrix::<Complex64>(file("variant.mtx", text))?);
        assert_eq!(found, expected.map(|(re, im)| Complex64::new(re, im)));
    }
    for text in [
        "matrix coordinate real general|3 1 1|2 1 7",
        "matrix array real general|1 3|0|7|0",
        "vector coordinate real general|3 1|2 7",
    ] {
        assert_eq!(read_vector::<f64>(file("variant.mtx", text))?, [0., 7., 0.]);
    }
    Ok(())
}

#[test]
fn a_fault_is_reported_with_its_line() {
    #[rustfmt::skip]
    let cases = [
        ("coordinate rational general|1 1 0", 1, "`rational`"),
        ("coordinate complex general|1 1 0", 1, "Complex64"),
        ("array pattern general|1 1", 1, "pattern"),
        ("coordinate real general|%|2 2", 3, "then of entries"),
        ("coordinate real symmetric|2 3 0", 2, "2 by 3"),
        ("coordinate real general|99999999999 2 0", 2, "at most"),
        ("coordinate real general|2 2 99999999999|1 1 1", 3, "holds 1"),
        ("coordinate real general|2 2 1|1 1 1|2 2 1", 4, "goes on"),
        ("coordinate real general|2 2 1|0 1 1", 3, "no row 0"),
        ("coordinate real general\r|2 2 1\r|1 3 1\r", 3, "no column 3"),
        ("coordinate real general|2 2 1|1 1.5 1", 3, "`1.5`"),
        ("coordinate real general|2 2 1|1 1 1,5", 3, "`1,5`"),
        ("coordinate real general|2 2 1|1 1 nan", 3, "finite"),
        ("coordinate real general|2 2 2|1 1 1e308|1 1 1e308", 4, "finite"),
        ("coordinate real general|2 2 1|1 1 1 2", 3, "4 word"),
        ("coordinate real symmetric|2 2 2|2 1 1|1 2 1", 4, "line 3"),
        ("coordinate real skew-symmetric|2 2 1|1 1 1", 3, "diagonal"),
        ("array real general|2 2|1 2|3 4", 3, "one line"),
    ];
    for (text, line, word) in cases {
        let found = read_matrix::<f64>(file("fault.mtx", &format!("matrix {text}")));
        let Err(ReadError::Malformed { place, problem, .. }) = found else {
            panic!("{text} gives {found:?}");
        };
        assert_eq!(place, FilePosition::Line(line), "{text}");
        assert!(problem.contains(word), "{problem}");
    }
    let path = file("fault.mtx", "matrix coordinate real general|2 2 0");
    fails(read_vector::<f64>(&path), &["not a vector"]);
    std::fs::write(&path, "1 2\n3 4\n").unwrap();
    fails(read_matrix::<f64>(&path), &["not a Matrix Market file"]);
}
