//! How a program starts and ends on all ranks.

use std::ffi::OsString;
use std::time::{Duration, Instant};

use mpi::collective::SystemOperation;
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;

use crate::world::{IS_RUNNING, PLACE};
use crate::{Result, petsc};

/// How long a rank that has failed waits for the others to end too, before it aborts them.
const GRACE: Duration = Duration::from_secs(2);

/// Starts MPI and PETSc, runs a program on this rank, and ends the process.
///
/// If the program fails on any rank, its message goes to standard error and all ranks end with
/// status 1. So they do after a panic.
pub fn run(program: impl FnOnce() -> Result<()>) -> ! {
    let Some((universe, _)) = mpi::initialize_with_threading(mpi::Threading::Multiple) else {
        eprintln!("Error: MPI has been started before; call `fe_mpi::run` once, first in `main`");
        std::process::exit(1);
    };
    let comm = universe.world();
    let [rank, _] = *PLACE.get_or_init(|| [comm.rank(), comm.size()].map(|n| n as usize));
    // The others may be in the middle of a collective call on `comm` when this rank fails.
    let farewell = comm.duplicate();
    share_cores(&comm);
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report_panic(panic);
        SimpleCommunicator::world().abort(1);
    }));
    IS_RUNNING.set(true);
    let outcome = petsc::start(std::env::args_os()).and_then(|()| program());

    let own = if outcome.is_ok() {
        u64::MAX
    } else {
        rank as u64
    };
    let (mut first, start) = (0, Instant::now());
    mpi::request::scope(|scope| {
        let least = SystemOperation::min();
        let mut request = farewell.immediate_all_reduce_into(scope, &own, &mut first, least);
        while let Err(open) = request.test() {
            if let (Err(error), true) = (&outcome, start.elapsed() > GRACE) {
                eprintln!("Error: on rank {rank}: {error}");
                comm.abort(1);
            }
            std::thread::sleep(Duration::from_millis(1));
            request = open;
        }
    });
    match &outcome {
        Err(error) if first == 0 && rank == 0 => eprintln!("Error: {error}"),
        Err(error) if first == own => eprintln!("Error: on rank {rank}: {error}"),
        _ => {}
    }
    // After a failure PETSc may hold objects that only some ranks have destroyed.
    let finished = first == u64::MAX && petsc::finish().inspect_err(|e| eprintln!("{e}")).is_ok();
    drop((farewell, universe));
    std::process::exit(i32::from(!finished))
}

/// Keeps the ranks of one machine from each starting a thread for every core.
fn share_cores(comm: &SimpleCommunicator) {
    let neighbours = comm.split_shared(0).size() as usize;
    if std::env::var_os("RAYON_NUM_THREADS").is_none() {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let pool = rayon::ThreadPoolBuilder::new().num_threads((cores / neighbours).max(1));
        // A pool that the program has built already stays.
        pool.build_global().ok();
    }
}

/// The program's own arguments: those before the first option of PETSc's, such as `-ksp_type`.
pub fn arguments() -> Vec<OsString> {
    let is_own = |argument: &OsString| match argument.as_encoded_bytes() {
        [b'-', letter, ..] => !letter.is_ascii_alphabetic(),
        _ => true,
    };
    std::env::args_os().skip(1).take_while(is_own).collect()
}
