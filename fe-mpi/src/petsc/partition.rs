//! Cutting a graph, by PT-Scotch unless `-mat_partitioning_type` names another.

use std::ptr::null;

use super::{Handle, Index, Scope, call, index, options};
use crate::Result;

/// The part of each vertex of a graph that this rank holds whole. `neighbours` lists those of
/// vertex `v`, in increasing order, from `starts[v]` on.
pub(crate) fn partition(starts: &[Index], neighbours: &[Index], parts: usize) -> Result<Vec<u32>> {
    let (count, parts) = (index(starts.len() as u64 - 1)?, index(parts as u64)?);
    assert!(starts.is_sorted() && starts.last() == Some(&(neighbours.len() as Index)));
    let options = format!("-mat_partitioning_type ptscotch {}", options::global()?);
    let (mut starts, mut neighbours) = (starts.to_vec(), neighbours.to_vec());
    let (own, mut weights) = (Scope::Own.comm(), vec![1.0; neighbours.len()]);
    // SAFETY: the arrays are those of a sparse matrix, and outlive it. The result has an entry for
    // each vertex until it is restored.
    options::with(&options, || unsafe {
        let (starts, neighbours) = (starts.as_mut_ptr(), neighbours.as_mut_ptr());
        let graph = Handle::new(|m| {
            call!(MatCreateSeqAIJWithArrays(
                own,
                count,
                count,
                starts,
                neighbours,
                weights.as_mut_ptr(),
                m
            ))
        })?;
        let method = Handle::new(|p| call!(MatPartitioningCreate(own, p)))?;
        call!(MatPartitioningSetAdjacency(method.0, graph.0))?;
        call!(MatPartitioningSetNParts(method.0, parts))?;
        call!(MatPartitioningSetFromOptions(method.0))?;
        let (result, mut first) = (
            Handle::new(|s| call!(MatPartitioningApply(method.0, s)))?,
            null(),
        );
        call!(ISGetIndices(result.0, &raw mut first))?;
        let owners = std::slice::from_raw_parts(first, count as usize).iter();
        let owners = owners.map(|&part| part as u32).collect();
        call!(ISRestoreIndices(result.0, &raw mut first))?;
        Ok(owners)
    })
}
