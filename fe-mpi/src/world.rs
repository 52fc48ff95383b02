//! The ranks: how they start, agree and end.

use std::cell::Cell;
use std::ffi::OsString;
use std::marker::PhantomData;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use mpi::collective::SystemOperation;
use mpi::datatype::{Partition, PartitionMut};
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;

use crate::{Error, Result, petsc};

/// How long a rank that has failed waits for the others to end too, before it aborts them.
const GRACE: Duration = Duration::from_secs(2);

/// This rank, and the number of all.
static PLACE: OnceLock<[usize; 2]> = OnceLock::new();

thread_local! {
    static IS_RUNNING: Cell<bool> = const { Cell::new(false) };
}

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

/// The number of this rank, from 0. It is 0 outside [`run`].
pub fn rank() -> usize {
    PLACE.get().map_or(0, |place| place[0])
}

/// The number of ranks. It is 1 outside [`run`].
pub fn ranks() -> usize {
    PLACE.get().map_or(1, |place| place[1])
}

/// The program's own arguments: those before the first option of PETSc's, such as `-ksp_type`.
pub fn arguments() -> Vec<OsString> {
    let is_own = |argument: &OsString| match argument.as_encoded_bytes() {
        [b'-', letter, ..] => !letter.is_ascii_alphabetic(),
        _ => true,
    };
    std::env::args_os().skip(1).take_while(is_own).collect()
}

/// Shows that this is the thread of [`run`]. Its methods are collective, but for `send` and `receive`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct World(PhantomData<*const ()>);

impl World {
    pub fn get() -> Result<Self> {
        (IS_RUNNING.get().then_some(Self(PhantomData))).ok_or(Error::NotRunning)
    }

    pub fn comm(self) -> SimpleCommunicator {
        SimpleCommunicator::world()
    }

    /// The sum of each entry over all ranks.
    pub fn sums<T: Equivalence + Copy>(self, values: &[T]) -> Vec<T> {
        let mut sums = values.to_vec();
        (self.comm()).all_reduce_into(values, &mut sums[..], SystemOperation::sum());
        sums
    }

    pub fn sum<T: Equivalence + Copy>(self, value: T) -> T {
        self.sums(&[value])[0]
    }

    pub fn any(self, holds: bool) -> bool {
        self.sum(u32::from(holds)) > 0
    }

    /// The sum over the ranks below this one.
    pub fn sum_before(self, value: u64) -> u64 {
        let mut sum = 0;
        (self.comm()).scan_into(&value, &mut sum, SystemOperation::sum());
        sum - value
    }

    /// Fails on every rank if it fails on any, with the message of the lowest of those.
    pub fn agree<T>(self, result: Result<T, impl Into<Error>>) -> Result<T> {
        let result = result.map_err(Into::into);
        let (own, mut first) = (
            if result.is_ok() {
                i32::MAX
            } else {
                rank() as i32
            },
            0,
        );
        (self.comm()).all_reduce_into(&own, &mut first, SystemOperation::min());
        if first == i32::MAX {
            return result;
        }
        let mut text = (result.as_ref().err()).map_or(Vec::new(), |e| e.to_string().into_bytes());
        let (comm, mut len) = (self.comm(), text.len() as u64);
        comm.process_at_rank(first).broadcast_into(&mut len);
        text.resize(len as usize, 0);
        comm.process_at_rank(first).broadcast_into(&mut text[..]);
        result.and_then(|_| {
            Err(Error::Remote {
                rank: first as usize,
                message: String::from_utf8_lossy(&text).into_owned(),
            })
        })
    }

    /// Sends `counts[r]` of the words to each rank `r`, in order. Gives the words that arrive, and
    /// how many each rank sent.
    pub fn exchange(self, words: &[u64], counts: &[i32]) -> (Vec<u64>, Vec<i32>) {
        let starts = |counts: &[i32]| -> Vec<i32> {
            let start = |sum: &mut i32, count: &i32| Some(std::mem::replace(sum, *sum + count));
            counts.iter().scan(0, start).collect()
        };
        let mut arriving = counts.to_vec();
        self.comm().all_to_all_into(counts, &mut arriving[..]);
        let mut received = vec![0; arriving.iter().map(|&count| count as usize).sum()];
        self.comm().all_to_all_varcount_into(
            &Partition::new(words, counts, starts(counts)),
            &mut PartitionMut::new(&mut received[..], &arriving[..], starts(&arriving)),
        );
        (received, arriving)
    }

    pub fn send(self, to: usize, words: &[u64]) {
        self.comm().process_at_rank(to as i32).send(words);
    }

    pub fn receive(self, from: usize) -> Vec<u64> {
        self.comm().process_at_rank(from as i32).receive_vec().0
    }
}
