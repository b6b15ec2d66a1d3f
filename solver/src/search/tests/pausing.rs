//! Searches that are paused, shared, and given what is not theirs, against exact enumeration.

use std::ops::ControlFlow;
use std::time::Duration;

use breakline_model::{Formulation, Model};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use xxhash_rust::xxh3::xxh3_64;

use super::witness::{STATE, State};
use super::{assert_agrees, models, settings};
use crate::branching::Pseudocosts;
use crate::checkpoint::state::Conflicts;
use crate::presolve::tests::exact::{self, Answer};
use crate::presolve::tests::random::Generator;
use crate::sample::{is_small, seeds};
use crate::{
    Checkpoint, CheckpointError, Event, Interval, Ledger, Outcome, Pausing, Remainder, Settings,
    SharedCutoff, SolveError, Status, Subproblem, solve, solve_pausable, solve_subproblem,
};

fn silent(_: &Event<'_>) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

/// Models of every kind, with their exact answers. Tiny as they are, they go through every phase.
fn cases(quick: u64) -> impl Iterator<Item = (u64, Model, Answer)> {
    let case = |seed: u64| {
        STATE.set(State::default());
        STATE.with_borrow_mut(|state| state.haste = if seed.is_multiple_of(3) { 0 } else { 24 });
        let model = match seed % 4 {
            0 => models::with_functions(seed / 4),
            1 => Generator::for_presolve(seed / 4).model,
            _ => models::with_a_tree(seed),
        };
        let exact = exact::solve(&model);
        (seed, model, exact)
    };
    seeds(quick).map(case)
}

/// A solve of so many nodes, with its log, and its checkpoint after a journey as bytes.
fn leg(
    model: &Model,
    settings: &Settings,
    resume: Option<Checkpoint>,
    nodes: u64,
) -> (Outcome, Checkpoint, String) {
    let mut notes = String::new();
    let mut observer = |event: &Event<'_>| {
        if let Event::Note(note) = event {
            notes += note;
        }
        ControlFlow::Continue(())
    };
    let settings = Settings { node_limit: Some(nodes), ..settings.clone() };
    let pausing = Pausing { resume, ..Pausing::default() };
    let (outcome, checkpoint) = solve_pausable(model, &settings, pausing, &mut observer).unwrap();
    (outcome, Checkpoint::from_bytes(&checkpoint.to_bytes()).unwrap(), notes)
}

fn assert_is_bound(bound: Option<f64>, model: &Model, exact: &Answer) {
    if let (Some(bound), Answer::Optimal(point)) = (bound, exact) {
        let (sign, optimum) = (model.objective.sense.sign(), model.objective.value(point));
        assert!(sign * (bound - optimum) <= 1e-7 * (1.0 + optimum.abs()), "{bound} for {optimum}");
    }
}

#[test]
fn a_search_that_is_paused_at_every_few_nodes_ends_at_the_optimum() {
    let (mut trees, mut conflicts) = (0, 0);
    for (seed, model, exact) in cases(80) {
        let mut resume = None;
        let outcome = (0..).find_map(|turn: u64| {
            let threads = Some(if turn % 5 == 4 { 2 } else { 1 });
            let settings = Settings { threads, ..settings(seed) };
            let (outcome, checkpoint, notes) = leg(&model, &settings, resume.take(), 1 + turn / 4);
            assert!(!notes.contains("starts again"), "seed {seed}: {notes}");
            assert_is_bound(checkpoint.bound(), &model, &exact);
            trees += u32::from(notes.contains("resuming"));
            let ways = checkpoint.search.iter().flat_map(|search| &search.ways);
            let learnt = ways.filter_map(|way| way.root.conflicts.read::<Conflicts>());
            conflicts += learnt.map(|it| it.nogoods.len() + it.rows.len()).sum::<usize>();
            resume = Some(checkpoint);
            (outcome.status != Status::NodeLimit).then_some(outcome)
        });
        assert_agrees(&model, &exact, &outcome.unwrap());
        assert_agrees(&model, &exact, &leg(&model, &settings(seed), resume, 20_000).0);
    }
    assert!(
        is_small() || (trees > 100 && conflicts > 0),
        "{trees} trees and {conflicts} conflicts were resumed"
    );
}

#[test]
fn saving_leaves_the_search_as_it_is_and_every_save_resumes() {
    let mut trees = 0;
    for (seed, model, exact) in cases(32) {
        let (settings, mut saves) = (settings(seed), Vec::new());
        let mut saver = |checkpoint: &Checkpoint| {
            saves.push(checkpoint.clone());
            Ok(())
        };
        let saver = Some((Interval::Fixed(Duration::ZERO), &mut saver as _));
        let pausing = Pausing { saver, ..Pausing::default() };
        let (saved, _) = solve_pausable(&model, &settings, pausing, &mut silent).unwrap();
        let plain = solve(&model, &settings, &mut silent).unwrap();
        assert_eq!((saved.nodes, saved.iterations), (plain.nodes, plain.iterations), "seed {seed}");
        for checkpoint in saves.iter().step_by(1 + saves.len() / 6) {
            trees += u32::from(checkpoint.open() > 0);
            let (outcome, ..) = leg(&model, &settings, Some(checkpoint.clone()), 20_000);
            assert_agrees(&model, &exact, &outcome);
        }
    }
    assert!(is_small() || trees > 8, "{trees} trees were saved");
}

#[test]
#[ignore = "slow unless optimised"]
fn a_tree_of_another_presolve_or_a_wider_gap_starts_again() {
    let mut fresh_starts = [0; 3];
    for (seed, model, exact) in cases(60) {
        let usual = settings(seed);
        let others = [
            Settings { presolve: !usual.presolve, ..usual.clone() },
            Settings { formulation: Formulation::Sos2, ..usual.clone() },
            Settings { gap: 0.5, ..usual.clone() },
        ];
        for (other, count) in others.iter().zip(&mut fresh_starts) {
            let (_, checkpoint, _) = leg(&model, other, None, 4);
            let (outcome, _, notes) = leg(&model, &usual, Some(checkpoint), 20_000);
            assert_agrees(&model, &exact, &outcome);
            *count += u32::from(notes.contains("starts again"));
        }
    }
    assert!(fresh_starts.iter().all(|&count| count > 0), "{fresh_starts:?}");
}

#[test]
fn a_search_that_is_stopped_before_it_has_its_tree_back_keeps_it() {
    let (model, settings, checkpoint) = paused();
    let hurried = Settings { time_limit: Some(Duration::ZERO), ..settings };
    let (outcome, kept, _) = leg(&model, &hurried, Some(checkpoint.clone()), 10);
    assert_eq!((outcome.status, outcome.bound), (Status::TimeLimit, checkpoint.bound()));
    assert_eq!(kept.to_bytes(), checkpoint.to_bytes());
}

#[test]
fn a_limit_does_not_end_the_rounds_of_cuts() {
    let mut paused_rounds = 0;
    STATE.set(State::default());
    STATE.with_borrow_mut(|state| state.haste = 24);
    for (seed, nodes) in (0..30).flat_map(|seed| (1..4).map(move |nodes| (seed, nodes))) {
        let (model, settings) = (models::with_functions(seed), settings(0));
        let (_, checkpoint, _) = leg(&model, &settings, None, nodes);
        let is_cutting = |checkpoint: &Checkpoint| {
            checkpoint.search.iter().flat_map(|it| &it.ways).any(|way| way.tree.is_none())
        };
        if is_cutting(&checkpoint) {
            let (outcome, again, _) = leg(&model, &settings, Some(checkpoint), 0);
            assert!(outcome.status != Status::NodeLimit || is_cutting(&again), "seed {seed}");
            paused_rounds += 1;
        }
    }
    assert!(paused_rounds > 0);
}

fn work_on(
    model: &Model,
    settings: &Settings,
    loan: &Subproblem,
    cutoff: f64,
) -> (Status, Remainder) {
    let (loan, shared) =
        (Subproblem::from_bytes(&loan.to_bytes()).unwrap(), SharedCutoff::default());
    shared.set(cutoff);
    let settings = Settings { node_limit: Some(3), ..settings.clone() };
    let (outcome, left) =
        solve_subproblem(model, &settings, loan, (1, shared), &mut silent).unwrap();
    assert_eq!(outcome.bound, None);
    (outcome.status, Remainder::from_bytes(&left.to_bytes()).unwrap())
}

#[test]
fn a_shared_search_survives_lost_late_and_misled_workers() {
    let mut settled = 0;
    'cases: for (seed, model, exact) in cases(80) {
        let (settings, mut random) = (settings(seed), ChaCha8Rng::seed_from_u64(seed));
        let mut ledger = Ledger::new(&model, leg(&model, &settings, None, 2).1).unwrap();
        // Some workers hear of a solution that is better than any there is.
        let rumour = match &exact {
            Answer::Optimal(point) if seed % 8 == 2 => {
                model.objective.value(point) - model.objective.sense.sign()
            }
            _ => f64::NAN,
        };
        let finish = |ledger: &Ledger| {
            let (outcome, ..) = leg(&model, &settings, Some(ledger.checkpoint(&model)), 20_000);
            match outcome.status {
                Status::NumericalTrouble if rumour.is_finite() => {
                    assert_is_bound(outcome.bound, &model, &exact)
                }
                _ => assert_agrees(&model, &exact, &outcome),
            }
        };
        let mut out = Vec::new();
        while ledger.open() > 0 {
            out.extend((0..2).filter_map(|_| ledger.lend(random.random_range(1..4))));
            assert_is_bound(ledger.bound(&model), &model, &exact);
            if random.random_ratio(1, 20) {
                finish(&ledger);
            }
            let loan = out.swap_remove(random.random_range(0..out.len()));
            let (status, remainder) = work_on(&model, &settings, &loan, rumour);
            if status == Status::Unbounded {
                assert!(matches!(exact, Answer::Unbounded(_) | Answer::Unknown), "seed {seed}");
                continue 'cases;
            } else if random.random_ratio(1, 4) {
                ledger.take_back(loan.ticket());
            } else {
                ledger.settle(&model, remainder.clone()).unwrap();
                settled += 1;
            }
            assert_eq!(ledger.settle(&model, remainder), Err(CheckpointError::NotLent));
        }
        finish(&ledger);
    }
    assert!(is_small() || settled > 80, "{settled} loans");
}

/// A model with functions, sets and integers, and a checkpoint with a tree and a solution.
fn paused() -> (Model, Settings, Checkpoint) {
    STATE.set(State::default());
    let settings = settings(0);
    let paused = (0..200).step_by(2).map(models::with_a_tree).find_map(|model| {
        let (_, checkpoint, _) = leg(&model, &settings, None, 6);
        (checkpoint.open() > 2 && checkpoint.objective().is_some()).then_some((model, checkpoint))
    });
    let (model, checkpoint) = paused.unwrap();
    (model, settings, checkpoint)
}

#[test]
fn what_belongs_to_another_model_or_problem_is_refused() {
    let (model, settings, checkpoint) = paused();
    let mut changed = model.clone();
    changed.rows[0].upper += 1.0;
    let mut renamed = model.clone();
    renamed.variables[0].name = "other".to_owned();
    renamed.rows[0].terms.reverse();
    assert_eq!(checkpoint.verify(&changed), Err(CheckpointError::OtherModel));
    assert_eq!(checkpoint.verify(&renamed), Ok(()));

    let [mut ledger, mut twin] = [(); 2].map(|()| Ledger::new(&model, checkpoint.clone()).unwrap());
    let (loan, _) = (ledger.lend(1).unwrap(), twin.lend(u64::MAX).unwrap());
    let refusal = |model: &Model, settings: &Settings| {
        let limits = (1, SharedCutoff::default());
        solve_subproblem(model, settings, loan.clone(), limits, &mut silent).map(drop).unwrap_err()
    };
    assert_eq!(refusal(&changed, &settings), CheckpointError::OtherModel.into());
    let formulated = Settings { formulation: Formulation::Mc, ..settings.clone() };
    assert_eq!(refusal(&model, &formulated), CheckpointError::OtherProblem.into());
    let (_, remainder) = work_on(&model, &settings, &loan, f64::NAN);
    assert_eq!(twin.settle(&model, remainder), Err(CheckpointError::NotLent));
}

#[test]
#[ignore = "slow unless optimised"]
fn the_pseudocosts_of_all_borrowers_count() {
    let mut changes = 0;
    for (seed, model, _) in cases(40) {
        let settings = settings(seed);
        let checkpoint = leg(&model, &settings, None, 4).1;
        let mean_gain_after = |order: &[usize]| {
            let mut ledger = Ledger::new(&model, checkpoint.clone()).unwrap();
            let loans = [ledger.lend(1)?, ledger.lend(1)?];
            for &loan in order {
                let left = solve_subproblem(
                    &model,
                    &Settings { node_limit: Some(5), ..settings.clone() },
                    loans[loan].clone(),
                    (u64::MAX, SharedCutoff::default()),
                    &mut silent,
                );
                ledger.settle(&model, left.unwrap().1).unwrap();
            }
            let search = ledger.checkpoint(&model).search?;
            Some(search.ways[0].root.pseudocosts.read::<Pseudocosts>()?.mean_gain())
        };
        if let [Some(both), Some(reversed), Some(last)] =
            [&[0, 1][..], &[1, 0], &[1]].map(mean_gain_after)
        {
            assert!((both - reversed).abs() <= 1e-9 * both, "seed {seed}");
            changes += u32::from(both != last);
        }
    }
    assert!(changes > 0);
}

#[test]
fn any_cut_or_changed_byte_is_noticed() {
    let bytes = paused().2.to_bytes();
    for place in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[place] ^= 1 << (place % 8);
        assert!(Checkpoint::from_bytes(&changed).is_err(), "byte {place}");
        assert!(Checkpoint::from_bytes(&bytes[..place]).is_err(), "{place} bytes");
    }
}

/// What a faulty writer might make. The answer is then anyone's guess, but it must come.
#[test]
fn nonsense_under_a_true_checksum_causes_no_panic() {
    let (model, settings, checkpoint) = paused();
    let (bytes, mut accepted) = (checkpoint.to_bytes(), 0);
    for seed in seeds(1500) {
        let (mut random, mut bytes) = (ChaCha8Rng::seed_from_u64(seed), bytes.clone());
        let (content, checksum) = bytes.split_last_chunk_mut().unwrap();
        for _ in 0..random.random_range(1..4) {
            let byte = &mut content[random.random_range(0..content.len())];
            *byte = [0, 1, 0x7f, 0xff, byte.wrapping_add(1), random.random()]
                [random.random_range(0..6)];
        }
        *checksum = xxh3_64(content).to_le_bytes();
        let Ok(resume) = Checkpoint::from_bytes(&bytes) else { continue };
        if let Ok(mut ledger) = Ledger::new(&model, resume.clone()) {
            ledger.lend(1);
        }
        let settings = Settings { node_limit: Some(8), ..settings.clone() };
        let pausing = Pausing { resume: Some(resume), ..Pausing::default() };
        match solve_pausable(&model, &settings, pausing, &mut silent) {
            Ok(_) => accepted += 1,
            Err(error) => {
                assert!(matches!(error, SolveError::Checkpoint(_)), "seed {seed}: {error}")
            }
        }
    }
    assert!(is_small() || accepted > 100, "{accepted} were resumed");
}
