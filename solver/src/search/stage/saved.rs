//! Saving the ways of a stage, and going on from saved ones.

use super::{FAIR_START, Opening, Phase, Way};
use crate::Status;
use crate::checkpoint::state::{Hint, SavedWay, SearchState};
use crate::context::Context;
use crate::incumbent::Incumbent;
use crate::problem::Problem;
use crate::search::cutting::PointRounds;
use crate::search::pause::{Keeper, nodes, root};
use crate::search::race::{self, Pace};
use crate::search::restart::End;
use crate::search::run::Run;
use crate::search::side::SideWork;

/// Goes on with the saved search, if it is of this problem. Returns how it ends.
pub fn resume<'a>(
    context: &'a Context<'a>,
    base: &Problem,
    may_restart: bool,
    run: &mut Run<'_>,
) -> Option<End> {
    let keeper = run.keeper?;
    // What the keeper has left pending is of this problem, unless the search has been stopped.
    let state = keeper.pending().filter(|_| !run.stop.is_due());
    if let Some(part) = &keeper.part {
        let status = state.and_then(|state| part.search(&state, context, base, keeper, run));
        return Some(End::Finished(status.or(run.stop.reason()).unwrap_or(Status::NodeLimit)));
    }
    let hint = state.as_ref().and_then(|state| state.race.read::<(Opening, usize)>());
    let (opening, place) = hint.filter(|hint| hint.0.unit < u64::MAX >> 24).unwrap_or_default();
    let saved = state.iter().flat_map(|state| &state.ways);
    let mut ways: Vec<Way<'a>> =
        saved.filter_map(|way| Way::restore(way, context, base, run)).collect();
    keeper.pending()?;
    if let Some(status) = run.stop.reason() {
        return Some(End::Finished(status));
    }
    keeper.take_pending();
    let Some(leader) = ways.first() else {
        run.note(format_args!("the saved tree does not fit its problem, and starts again"));
        return None;
    };
    run.note(format_args!("resuming with {} open nodes", leader.open()));
    run.root_bound = Some(leader.root.bound);
    if place < ways.len() {
        ways.swap(0, place);
    }
    // The work beside the trees begins anew, in step with that of this solve.
    keeper.inherited_work.set(ways.iter().map(|way| way.pace.work()).sum::<u64>() + opening.unit);
    run.work += keeper.inherited_work.get();
    let side = SideWork::new(&ways[0].root, run.work - opening.unit, may_restart, run);
    Some(super::search_ways(ways, base, side, opening, may_restart, run))
}

/// Saves the ways if it is time. Returns an end if the search is to pause, to be shared.
pub fn attend(
    ways: &[Way<'_>],
    base: &Problem,
    opening: Opening,
    run: &mut Run<'_>,
) -> Option<End> {
    let (keeper, seconds) = (run.keeper?, run.stop.seconds());
    if keeper.is_save_due(seconds) {
        keeper.save_on_schedule(seconds, || state(ways, base, opening, keeper, run));
        run.send_progress();
    }
    let sharing = keeper.sharing.filter(|sharing| sharing.after.as_secs_f64() <= seconds)?;
    keeper.next_look.set(1.02 * seconds);
    let is_ready =
        keeper.can_be_resumed.get() && settled(ways, base, opening, run)?.open() >= sharing.open;
    is_ready.then_some(End::Finished(Status::NodeLimit))
}

/// The leading way, unless a restart, another way or the windows may well overtake it yet. That could be a
/// thousand times faster, which no cluster makes up for.
fn settled<'w, 'a>(
    ways: &'w [Way<'a>],
    base: &Problem,
    opening: Opening,
    run: &Run<'_>,
) -> Option<&'w Way<'a>> {
    let (paces, leader): (Vec<&Pace>, _) =
        (ways.iter().map(|way| &way.pace).collect(), leader(ways, run));
    let Phase::Branching(tree) = &ways[leader].phase else { return None };
    let awaits_rivals =
        opening.is_watched && !base.blocks.is_empty() && tree.work < 2 * FAIR_START * opening.unit;
    let total = paces.iter().map(|pace| pace.work()).sum();
    let is_ahead = race::next_turn(&paces, total, run.incumbent.cutoff).0 == leader
        && run.bound <= tree.bound();
    (!awaits_rivals && is_ahead && 2 * tree.work >= run.work).then_some(&ways[leader])
}

/// Saves the ways of a search that a limit has ended. A root that was cut short is not worth keeping.
pub fn keep(ways: &[Way<'_>], base: &Problem, opening: Opening, end: &End, run: &Run<'_>) {
    if let Some(keeper) = run.keeper
        && matches!(*end, End::Finished(status) if status.is_limit())
        && ways.iter().any(|way| way.pace.work() > 0)
    {
        keeper.saved.replace(Some(state(ways, base, opening, keeper, run)));
    }
}

fn leader(ways: &[Way<'_>], run: &Run<'_>) -> usize {
    let paces: Vec<&Pace> = ways.iter().map(|way| &way.pace).collect();
    race::leader(&paces, paces.iter().map(|pace| pace.work()).sum(), run.incumbent.cutoff)
}

fn state(
    ways: &[Way<'_>],
    base: &Problem,
    opening: Opening,
    keeper: &Keeper,
    run: &Run<'_>,
) -> SearchState {
    let mut incumbent = run.incumbent.clone();
    let mut saved: Vec<SavedWay> = ways.iter().map(|way| way.save(base, &mut incumbent)).collect();
    let place = leader(ways, run);
    saved.swap(0, place);
    keeper.state(saved, Hint::of(&(opening, place)), &incumbent, run)
}

impl<'a> Way<'a> {
    fn open(&self) -> usize {
        if let Phase::Branching(tree) = &self.phase { tree.open() } else { 1 }
    }

    fn save(&self, base: &Problem, incumbent: &mut Incumbent) -> SavedWay {
        let tree = if let Phase::Branching(tree) = &self.phase { Some(tree) } else { None };
        SavedWay {
            root: root::save(&self.root, tree.map_or(&self.root, |tree| tree.first()), base),
            pace: Hint::of(&self.pace),
            tree: tree.map(|tree| nodes::save(tree, incumbent)),
        }
    }

    fn restore(
        saved: &SavedWay,
        context: &'a Context<'a>,
        base: &Problem,
        run: &mut Run<'_>,
    ) -> Option<Way<'a>> {
        let root = root::restore(&saved.root, context, base, run)?;
        let phase = match &saved.tree {
            Some(tree) => {
                Phase::Branching(Box::new(nodes::restore(tree, &saved.root, &root, run)?))
            }
            None => Phase::Cutting(PointRounds::resume(&root)),
        };
        let pace = saved.pace.read().filter(Pace::is_usable).unwrap_or(Pace::new(root.bound, 0));
        Some(Way { root, phase, pace, fixed_with: run.incumbent.objective(), held_records: None })
    }
}
