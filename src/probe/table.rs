//! Named columns of results.

use std::collections::BTreeSet;

use fe_core::internal::*;
use fe_core::space::Number;
use nalgebra::SMatrix;
use num_complex::Complex64;

use super::observable::Layout;
use super::{Located, Location, Numbers, Observable, Probe, Sample, Source, TableError};

type Result<T> = std::result::Result<T, TableError>;

const AXES: [&str; 3] = ["x", "y", "z"];

/// Named columns of equal length: the samples of a probe, a history in time, or a CSV file.
///
/// A column holds finite numbers with gaps, or text. A vector `u` takes the columns `u_0`, `u_1`,
/// ..., a matrix `u_0_0`, `u_0_1`, ..., and a complex number two, that end in `_re` and `_im`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    pub(super) names: Vec<String>,
    pub(super) columns: Vec<Column>,
}

#[derive(Clone, Debug)]
pub(super) enum Column {
    Numbers(Vec<Option<f64>>),
    /// `witness` is the first row that is no number, and where to find that.
    Text {
        cells: Vec<String>,
        witness: (usize, String),
    },
}

/// A value in a row of a [`Table`]: a number, a vector or matrix of nalgebra, or an `Option` or a
/// [`Sample`] of one.
pub trait Entry {
    #[doc(hidden)]
    fn layout() -> Layout
    where
        Self: Sized;

    #[doc(hidden)]
    fn erase(&self) -> (Layout, Option<Numbers>);
}

macro_rules! entry {
    ($([$($generics:tt)*] $type:ty: $layout:expr, |$value:ident| $numbers:expr;)*) => {$(
        impl<$($generics)*> Entry for $type {
            fn layout() -> Layout {
                $layout
            }

            fn erase(&self) -> (Layout, Option<Numbers>) {
                let $value = self;
                (Self::layout(), $numbers)
            }
        }
    )*};
}
entry! {
    [] f64: Layout::new::<f64>((1, 1)), |x| Some(vec![x.into()]);
    [] usize: f64::layout(), |n| (*n as f64).erase().1;
    [] Complex64: Layout::new::<Complex64>((1, 1)), |z| Some(vec![*z]);
    [T: Number, const R: usize, const C: usize] SMatrix<T, R, C>: Layout::new::<T>((R, C)),
        |m| Some((0..R * C).map(|k| m[(k / C, k % C)].into()).collect());
    [V: Entry] Option<V>: V::layout(), |value| value.as_ref().and_then(|v| v.erase().1);
    [V: Entry + Clone] Sample<V>: V::layout(), |sample| sample.clone().value().erase().1;
}

impl<const D: usize> Probe<D> {
    /// A row for each point, with the columns `distance`, `x`, `y`, `z` as far as the dimension
    /// goes, `location`, and those of the named fields: `probe.table(&[("u", &u), ("q", &flux)])`.
    ///
    /// A point that is outside has gaps for its values. A field that is not defined on all the
    /// probe's cells has its own locations, as `NAME_location`.
    pub fn table(&self, fields: &[(&str, &dyn Observable<D>)]) -> crate::Result<Table> {
        let sources = fields.iter().map(|(name, field)| (*name, field.source()));
        self.0.table(&sources.collect::<Vec<_>>())
    }
}

impl Located {
    fn table(&self, fields: &[(&str, Source)]) -> crate::Result<Table> {
        let mut table = Table::new();
        table.add("distance", &self.distances)?;
        for (axis, name) in AXES.iter().enumerate().take(self.mesh().space_dim()) {
            table.add(name, &Vec::from_iter(self.points.iter().map(|x| x[axis])))?;
        }
        let locations = Column::of_sites(&self.sites);
        table.extend(vec![("location".into(), locations.clone())])?;
        for (name, source) in fields {
            let sites = self.sites_of(source)?;
            let values = self.finder(source)?.evaluate(&self.points, &sites)?;
            table.extend(spread(name, source.layout, &values, 0)?)?;
            let own = Column::of_sites(&sites);
            if own != locations {
                table.extend(vec![(format!("{name}_location"), own)])?;
            }
        }
        Ok(table)
    }
}

impl Table {
    /// A table without columns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends a row: `history.push(&[("t", &t), ("force", &force)])`. The first one names the
    /// columns, and all others must have the same.
    pub fn push(&mut self, row: &[(&str, &dyn Entry)]) -> Result<()> {
        let mut new = Self::new();
        for (name, entry) in row {
            let (layout, value) = entry.erase();
            new.extend(spread(name, layout, &[value], self.row_count())?)?;
        }
        if self.names.is_empty() {
            *self = new;
            return Ok(());
        }
        let has_text = (self.columns.iter()).any(|column| matches!(column, Column::Text { .. }));
        if has_text || new.names != self.names {
            let (found, names) = (new.names, self.names.clone());
            return Err(TableError::Row { found, names });
        }
        for pair in self.columns.iter_mut().zip(new.columns) {
            if let (Column::Numbers(column), Column::Numbers(cell)) = pair {
                column.extend(cell);
            }
        }
        Ok(())
    }

    /// Appends the columns of a quantity that has a value for each row.
    pub fn add<V: Entry>(&mut self, name: &str, values: &[V]) -> Result<()> {
        let values: Vec<_> = values.iter().map(|value| value.erase().1).collect();
        self.extend(spread(name, V::layout(), &values, 0)?)
    }

    /// Appends all of the columns, or none.
    pub(super) fn extend(&mut self, columns: Vec<(String, Column)>) -> Result<()> {
        let mut taken: BTreeSet<_> = self.names.iter().collect();
        for (name, column) in &columns {
            if !taken.insert(name) {
                let (name, reason) = (name.clone(), "the table has one of that name already");
                return Err(TableError::Name { name, reason });
            }
            let (found, rows) = (column.len(), self.row_count());
            if !self.names.is_empty() && found != rows {
                let name = name.clone();
                return Err(TableError::Length { name, found, rows });
            }
        }
        for (name, column) in columns {
            self.names.push(name);
            self.columns.push(column);
        }
        Ok(())
    }

    /// The names of the columns, in order.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.columns.first().map_or(0, Column::len)
    }

    /// A column of numbers, with `None` for each gap.
    pub fn column(&self, name: &str) -> Result<&[Option<f64>]> {
        match self.find(name)? {
            Column::Numbers(numbers) => Ok(numbers),
            Column::Text { cells, witness } => Err(TableError::NotNumber {
                name: name.into(),
                cell: cells[witness.0].clone(),
                place: witness.1.clone(),
            }),
        }
    }

    /// A column of numbers in which a gap is an error.
    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        let number = |(row, cell): (usize, &Option<f64>)| {
            cell.ok_or_else(|| TableError::Gap {
                name: name.into(),
                row,
            })
        };
        self.column(name)?.iter().enumerate().map(number).collect()
    }

    /// A column of text, such as `location`.
    pub fn text(&self, name: &str) -> Result<&[String]> {
        match self.find(name)? {
            Column::Text { cells, .. } => Ok(cells),
            Column::Numbers(_) => Err(TableError::NotText { name: name.into() }),
        }
    }

    /// One column against another, as `[x, y]`: a curve for each run of rows without a gap.
    pub fn curves(&self, x: &str, y: &str) -> Result<Vec<Vec<[f64; 2]>>> {
        let pairs = self.column(x)?.iter().zip(self.column(y)?);
        let pairs: Vec<_> = pairs.map(|(&x, &y)| Some([x?, y?])).collect();
        let runs = pairs.split(Option::is_none).filter(|run| !run.is_empty());
        let curve = |run: &[Option<_>]| run.iter().flatten().copied().collect();
        Ok(runs.map(curve).collect())
    }

    /// The points in the columns `x`, `y` and `z`, as far as `D` goes, for [`Probe::at`].
    pub fn points<const D: usize>(&self) -> Result<Vec<[f64; D]>> {
        const { assert!(D <= 3, "a point has at most 3 coordinates") };
        let axes = AXES[..D].iter().map(|name| self.numbers(name));
        let axes = axes.collect::<Result<Vec<_>>>()?;
        let point = |row: usize| std::array::from_fn(|axis| axes[axis][row]);
        Ok((0..self.row_count()).map(point).collect())
    }

    /// The column of this name or else, if there is only one such, of this name in another case.
    fn find(&self, name: &str) -> Result<&Column> {
        let all = self.names.iter().zip(&self.columns);
        let mut alike = (all.clone()).filter(|(own, _)| own.to_lowercase() == name.to_lowercase());
        let only = alike.next().filter(|_| alike.next().is_none());
        let found = all.clone().find(|(own, _)| *own == name).or(only);
        found
            .map(|(_, column)| column)
            .ok_or_else(|| TableError::NoColumn {
                name: name.into(),
                names: self.names.clone(),
            })
    }
}

/// The columns of a quantity, whose values go into the rows from `first` on.
fn spread(
    name: &str,
    layout: Layout,
    values: &[Option<Numbers>],
    first: usize,
) -> Result<Vec<(String, Column)>> {
    if name.is_empty() || name.trim() != name {
        let (name, reason) = (name.into(), "it is empty, or has white space at an end");
        return Err(TableError::Name { name, reason });
    }
    let parts: &[_] = if layout.complex {
        &["_re", "_im"]
    } else {
        &[""]
    };
    let mut columns = Vec::new();
    for k in 0..layout.components() {
        let index = match (layout.rows, layout.columns) {
            (1, 1) => String::new(),
            (_, 1) => format!("_{k}"),
            (_, width) => format!("_{}_{}", k / width, k % width),
        };
        for (part, suffix) in parts.iter().enumerate() {
            let name = format!("{name}{index}{suffix}");
            let cell = |value: &Option<Numbers>| value.as_ref().map(|z| [z[k].re, z[k].im][part]);
            let cells: Vec<_> = values.iter().map(cell).collect();
            if let Some(row) = (cells.iter()).position(|x| x.is_some_and(|x| !x.is_finite())) {
                let row = first + row;
                return Err(TableError::NonFinite { name, row });
            }
            columns.push((name, Column::Numbers(cells)));
        }
    }
    Ok(columns)
}

impl Column {
    fn of_sites(sites: &[Option<Closest>]) -> Self {
        let word = |site| Location::of(site).to_string();
        Self::Text {
            cells: sites.iter().map(word).collect(),
            witness: (0, "in its first row".into()),
        }
    }

    fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Text { cells, .. } => cells.len(),
        }
    }
}

impl PartialEq for Column {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Numbers(a), Self::Numbers(b)) => a == b,
            (Self::Text { cells: a, .. }, Self::Text { cells: b, .. }) => a == b,
            _ => false,
        }
    }
}
