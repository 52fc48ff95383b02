//! Results for ParaView: a `.pvtu` file that lists one piece for each rank.

use std::path::Path;

use weakform::io::{Results, WriteError};

use crate::mesh::Part;
use crate::world::{rank, ranks};
use crate::{Error, Function, Result};

impl<const D: usize, K> Function<D, K> {
    /// Writes `NAME.pvtu`, and beside it `NAME_R.vtu` for each rank R that has cells. The field is
    /// called `u`, and those of a mixed function `u0`, `u1`, ...
    ///
    /// The cell arrays `rank` and `region` hold each cell's owner and group.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let results = Results::new(self.local.space().mesh()).field("u", &self.local);
        write(&self.space().layout.part, results, path.as_ref())
    }

    /// Like [`write`](Self::write), with one name for each field.
    pub fn write_named(&self, path: impl AsRef<Path>, names: &[&str]) -> Result<()> {
        let results = Results::new(self.local.space().mesh()).fields(names, &self.local);
        write(&self.space().layout.part, results, path.as_ref())
    }
}

fn write(part: &Part, results: Result<Results, WriteError>, path: &Path) -> Result<()> {
    let is_pvtu = path
        .extension()
        .is_some_and(|e| e.eq_ignore_ascii_case("pvtu"));
    let Some(stem) = path
        .file_stem()
        .and_then(|s| s.to_str())
        .filter(|_| is_pvtu)
    else {
        return Err(Error::NotDistributed {
            what: format!("the format of {}", path.display()),
            instead: "write a .pvtu file, with a name in UTF-8",
        });
    };
    let (name, regions) = (|rank: usize| format!("{stem}_{rank}.vtu"), regions(part));
    let own_piece = || -> Result<_, WriteError> {
        let mut results =
            results?.cell_data("rank", &vec![rank() as f64; part.mesh.cell_count()])?;
        if let Some(regions) = &regions {
            results = results.cell_data("region", regions)?;
        }
        let piece = fe_io::internal::piece_of(&results)?;
        if !part.is_idle {
            piece.write(path.with_file_name(name(rank())))?;
        }
        Ok(piece)
    };
    let piece = part.world.agree(own_piece())?;
    // The list comes last, so that it never names a piece that is missing.
    let mut has_cells = vec![0_u32; ranks()];
    has_cells[rank()] = u32::from(!part.is_idle);
    let has_cells = part.world.sums(&has_cells);
    let names: Vec<_> = (0..ranks())
        .filter(|&r| has_cells[r] > 0)
        .map(name)
        .collect();
    let list = (rank() == 0).then(|| piece.write_list(path, &names));
    part.world.agree(list.transpose()).map(drop)
}

/// The number of each cell's group, if there are any, as in a serial file.
fn regions(part: &Part) -> Option<Vec<f64>> {
    let mesh = &part.mesh;
    let groups: Vec<_> = (mesh.groups().iter().filter(|g| g.dim() == mesh.cell_dim())).collect();
    groups.first()?;
    let sizes: Vec<_> = groups.iter().map(|group| group.len() as u64).collect();
    let sized = part.world.sums(&sizes).into_iter().zip(groups);
    let (regions, _) = fe_io::internal::regions(mesh, sized.collect())?;
    Some(regions.into_iter().map(|number| number as f64).collect())
}
