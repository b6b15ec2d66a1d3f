//! Single cases, each of which once went wrong or guards a limit.

use std::ops::ControlFlow;
use std::time::Instant;

use breakline_model::{Curve, Function, Model, Row, Surface, Triangulation, Var, Variable};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::models::with_a_tree;
use super::witness::{STATE, State};
use super::{search, spike};
use crate::index::{BlockId, Id, PointId};
use crate::presolve::tests::exact;
use crate::problem::{Blocks, Problem, Spot};
use crate::renumbering::Renumbering;
use crate::search::solve_model;
use crate::{Event, Settings, Status};

fn unaided() -> Settings {
    STATE.set(State::default());
    Settings { presolve: false, cuts: false, threads: Some(1), ..Settings::default() }
}

/// A square network with a square-root cost on each arc.
fn network(size: usize) -> Model {
    let (mut random, mut model) = (ChaCha8Rng::seed_from_u64(1), Model::default());
    let amounts: Vec<f64> = (0..size).map(|_| f64::from(random.random_range(6..27))).collect();
    model.rows.extend(
        (0..2 * size)
            .map(|node| Row::new("", Vec::new(), amounts[node % size], amounts[node % size])),
    );
    for (from, to) in
        (0..size * size).map(|arc| (arc / size, arc % size)).filter(|arc| arc.0 != arc.1)
    {
        let (flow, cost) =
            (model.add_variable(Variable::free("")), model.add_variable(Variable::free("")));
        let xs: Vec<f64> =
            (0..=16).map(|k| amounts[from].min(amounts[to]) * f64::from(k) / 16.0).collect();
        let curve = Curve::new(xs.clone(), xs.iter().map(|x| x.sqrt()).collect()).unwrap();
        model.functions.push(Function::curve("", flow, cost, curve));
        model.objective.terms.push((cost, random.random_range(1.0..2.0)));
        [from, size + to].into_iter().for_each(|node| model.rows[node].terms.push((flow, 1.0)));
    }
    model
}

/// A gas network with loops: the drop in squared pressure along a pipe is a function of its flow.
fn pipes(size: usize) -> Model {
    let (mut random, mut model) = (ChaCha8Rng::seed_from_u64(1), Model::default());
    let pressures: Vec<_> =
        (0..size).map(|_| model.add_variable(Variable::continuous("", 900.0, 4900.0))).collect();
    for node in 0..size {
        let demand = if node % 5 == 0 { 0.0 } else { random.random_range(3.0..12.0) };
        let (most, cost) =
            if demand == 0.0 { (90.0, random.random_range(1.0..6.0)) } else { (demand, 30.0) };
        let supply = model.add_variable(Variable::continuous("", 0.0, most));
        model.objective.terms.push((supply, cost));
        model.rows.push(Row::new("", vec![(supply, 1.0)], demand, demand));
    }
    for to in (1..size).chain((4..size).step_by(4)) {
        let (from, friction) = (random.random_range(0..to), random.random_range(0.5..3.0));
        let [flow, drop] = [(); 2].map(|()| model.add_variable(Variable::free("")));
        let xs: Vec<f64> = (-16..=16).map(|k| 3.75 * f64::from(k)).collect();
        let curve = Curve::new(xs.clone(), xs.iter().map(|x| friction * x * x.abs()).collect());
        model.functions.push(Function::curve("", flow, drop, curve.unwrap()));
        let terms = vec![(pressures[from], 1.0), (pressures[to], -1.0), (drop, -1.0)];
        model.rows.push(Row::new("", terms, 0.0, 0.0));
        model.rows[from].terms.push((flow, -1.0));
        model.rows[to].terms.push((flow, 1.0));
    }
    model
}

#[test]
#[ignore = "slow unless optimised"]
fn a_network_of_equations_gets_a_solution_before_its_tree_has_one() {
    let settings = Settings { node_limit: Some(600), ..unaided() };
    let stop_at_first = |event: &Event<'_>| match event {
        Event::Incumbent { .. } => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    let outcome = solve_model(&pipes(120), &settings, Instant::now(), &mut { stop_at_first });
    assert!(outcome.values.is_some(), "none in {} nodes", outcome.nodes);
}

/// Clipping to the bounds left the curves' ends a few last digits from what the equation needs.
#[test]
fn rounding_in_derived_rows_does_not_rule_out_a_leaf() {
    let mut model = Model::default();
    let need = 34.7225;
    let flow = model.add_variable(Variable::continuous("flow", 0.0, need - 4e-9));
    let (loss, on) = (
        model.add_variable(Variable::free("loss")),
        model.add_variable(Variable::integer("on", 0.0, 1.0)),
    );
    let curve = Curve::new(vec![0.0, 20.0, 50.0], vec![0.0, 30.0, 40.0]).unwrap();
    model.functions.push(Function::curve("", flow, loss, curve));
    let other = model.add_variable(Variable::continuous("other", 0.0, need));
    model.rows.push(Row::new("", vec![(flow, 1.0), (other, 1.0)], need, need));
    model.rows.push(Row::new("", vec![(other, 1.0), (on, -need)], f64::NEG_INFINITY, 0.0));
    model.objective.terms = vec![(loss, 1.0), (on, 500.0)];
    let outcome = search(&model, &Settings { gap: 0.0, ..unaided() });
    assert!(outcome.objective.unwrap() < 35.0, "{outcome:?}");
}

/// Probing put the first curve's resting point a rounding error off, and wide arithmetic refused it.
#[test]
fn an_optimum_of_zero_with_everything_off_survives_rounding() {
    let mut model = Model::default();
    let x = model.add_variable(Variable::continuous("x", -1e6, 1e6));
    let [z, t] = ["z", "t"].map(|name| model.add_variable(Variable::free(name)));
    let on = model.add_variable(Variable::integer("on", 0.0, 1.0));
    let s = model.add_variable(Variable::continuous("s", -1.0, 2.0));
    model.rows.push(Row::new("r", vec![(x, 1.05), (z, -1.2), (on, 2.3), (s, 1.0)], 0.0, 0.0));
    let xs = vec![-3.0, -2.0, -1.0, 3.0, 7.0, 11.0, 12.0, 14.0];
    let first = Curve::new(xs.clone(), vec![8.0, 6.0, -2.0, 4.0, -9.0, 6.0, 0.0, -2.0]).unwrap();
    let second = Curve::new(vec![0.0, 1.0, 1.0, 2.0, 2.0, 3.0, 3.0, 4.0], xs).unwrap();
    for function in [Function::curve("f", x, z, first), Function::curve("g", t, x, second)] {
        model.functions.push(Function { when: Some(on), ..function });
    }
    model.objective.terms = vec![(x, 1.075), (z, -0.675), (on, -0.3)];
    let plain = breakline_formulations::unswitch(&model).unwrap().model;
    let outcome = search(&plain, &Settings { presolve: true, ..unaided() });
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(0.0)));
}

#[test]
fn independent_parts_are_searched_apart() {
    const PARTS: usize = 12;
    let (mut whole, mut optimum) = (Model::default(), 0.0);
    let is_feasible = |part: Model| Some((exact::solve(&part).into_point()?, part));
    for (point, part) in (1..).step_by(2).map(with_a_tree).filter_map(is_feasible).take(PARTS) {
        optimum += part.objective.value(&point);
        let numbers =
            Renumbering(part.variables.iter().map(|own| whole.add_variable(own.clone())).collect());
        let moved = |terms: &[(Var, f64)]| -> Vec<(Var, f64)> {
            terms.iter().map(|&(var, entry)| (numbers.0[var.index()], entry)).collect()
        };
        let rows =
            part.rows.iter().map(|row| Row::new("", moved(&row.terms), row.lower, row.upper));
        whole.rows.extend(rows);
        whole.sets.extend(part.sets.iter().map(|set| numbers.set(set)));
        whole.objective.terms.extend(moved(&part.objective.terms));
    }
    let outcome = search(&whole, &Settings { gap: 0.0, presolve: true, ..unaided() });
    assert_eq!(outcome.status, Status::Optimal);
    assert!((outcome.objective.unwrap() - optimum).abs() < 1e-6, "{outcome:?}, not {optimum}");
    // A part has fewer nodes than this, and one tree would have about their product.
    assert!(outcome.nodes < 1024 * PARTS as u64, "{} nodes", outcome.nodes);
}

#[test]
fn a_ray_through_free_integers_is_not_followed_for_ever() {
    let mut model = Model::default();
    let least = [f64::NEG_INFINITY, f64::NEG_INFINITY, 2.0, -7.0];
    let [a, b, c, d] =
        least.map(|least| model.add_variable(Variable::integer("", least, f64::INFINITY)));
    model.rows.push(Row::new("", vec![(c, 0.02), (b, 2.81), (d, -1.19)], 14.72, 14.72));
    model.rows.push(Row::new("", vec![(d, -2.95), (a, -0.01)], 7.6, f64::INFINITY));
    model.objective.terms = vec![(a, 2.05), (b, -1.43), (c, -1.44), (d, -2.78)];
    let outcome = search(&model, &Settings { node_limit: Some(1), ..unaided() });
    assert_eq!(outcome.status, Status::Unbounded);
}

#[test]
fn an_infeasible_root_ends_the_search() {
    let mut model = Model::default();
    let n = model.add_variable(Variable::integer("n", 0.0, 3.0));
    model.rows.push(Row::new("r", vec![(n, 1.0)], 4.0, 5.0));
    let outcome = search(&model, &unaided());
    assert_eq!((outcome.status, outcome.nodes), (Status::Infeasible, 1));
}

#[test]
fn a_move_along_the_far_edge_of_a_grid_stays_in_it() {
    let mut model = Model::default();
    let [x, y, z] = [(); 3].map(|()| model.add_variable(Variable::free("")));
    let surface =
        Surface::new([vec![0.0, 1.0], vec![0.0, 1.0]], vec![0.0; 4], Triangulation::K1).unwrap();
    model.functions.push(Function::surface("", [x, y], z, surface));
    let problem = Problem::new(&model, Blocks::Tightened, true).unwrap();
    let piece =
        problem.blocks[BlockId::new(0)].piece(Spot::between(PointId::new(2), PointId::new(3), 0.5));
    assert_eq!((piece.first, piece.last), ([1, 0], [1, 1]));
}

#[test]
fn a_huge_bound_leaves_no_rounding_error_in_the_solution() {
    let mut model = Model::default();
    let [x, z] = [(); 2].map(|()| model.add_variable(Variable::free("")));
    let far = model.add_variable(Variable::continuous("", -1e10, 1e10));
    model.functions.push(Function::curve(
        "",
        x,
        z,
        Curve::new(vec![-7.56, -0.45, 1.94], vec![-0.778, -0.327, -0.62]).unwrap(),
    ));
    model.rows.push(Row::new("", vec![(far, 250.3), (z, 2610.7), (x, 136.1)], 663.47, 663.47));
    model.objective.terms = vec![(far, 2.61), (z, -11.1)];
    let outcome = search(&model, &unaided());
    assert_eq!(outcome.status, Status::Optimal);
    assert!(
        (outcome.values.unwrap()[far.index()] - (663.47 + 2610.7 * 0.327 + 136.1 * 0.45) / 250.3)
            .abs()
            < 1e-9
    );
}

#[test]
fn an_integer_input_does_not_slip_onto_a_spike_beside_it() {
    let outcome = search(&spike(), &unaided());
    assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(-1.0)));
}

#[test]
#[ignore = "slow unless optimised"]
fn the_first_plunge_does_not_starve_the_best_bound() {
    let outcome = search(&network(14), &Settings { node_limit: Some(1500), ..unaided() });
    let (root, bound) = (outcome.root_bound.unwrap(), outcome.bound.unwrap());
    assert!(bound - root > 0.05 * (outcome.objective.unwrap() - root), "{root} has become {bound}");
}

#[test]
fn a_stop_between_threads_and_heuristics_ends_the_search() {
    let model = network(14);
    for last_node in [3, 40, 150, 400] {
        let settings = Settings { record_nodes: true, threads: Some(2), ..unaided() };
        STATE.with_borrow_mut(|state| state.haste = 4);
        let mut nodes = 0;
        let mut observer = |event: &Event<'_>| {
            nodes += usize::from(matches!(event, Event::Node(_)));
            if nodes >= last_node { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        assert_eq!(
            solve_model(&model, &settings, Instant::now(), &mut observer).status,
            Status::Interrupted
        );
    }
}

#[test]
#[ignore = "slow unless optimised"]
fn cuts_on_the_points_shrink_the_tree_and_restart_it() {
    let model = network(11);
    let plain = search(&model, &unaided());
    let (mut roots, mut nodes) = (0, 0);
    let mut observer = |event: &Event<'_>| {
        if let Event::Node(node) = event {
            (roots, nodes) = (roots + u64::from(node.parent.is_none()), nodes + 1);
        }
        ControlFlow::Continue(())
    };
    let cut = solve_model(
        &model,
        &Settings { cuts: true, record_nodes: true, ..unaided() },
        Instant::now(),
        &mut observer,
    );
    assert!(
        (cut.objective.unwrap() - plain.objective.unwrap()).abs()
            <= 1e-4 * plain.objective.unwrap()
    );
    assert!(
        roots > 1 && nodes == cut.nodes && 2 * cut.nodes < plain.nodes,
        "{roots} roots, {} and {} nodes",
        cut.nodes,
        plain.nodes
    );
}

#[test]
fn a_full_memory_stops_the_search_with_what_it_has() {
    let outcome = search(&network(14), &Settings { memory_limit: Some(100_000), ..unaided() });
    assert_eq!(outcome.status, Status::MemoryLimit);
    assert!(outcome.bound.unwrap() < outcome.objective.unwrap());
}

#[test]
fn a_ray_that_never_starts_at_whole_numbers_is_followed_from_the_incumbent() {
    let mut model = Model::default();
    let free = |_| model.add_variable(Variable::integer("", f64::NEG_INFINITY, f64::INFINITY));
    let [a, b] = [(); 2].map(free);
    let c = model.add_variable(Variable::integer("", -1.0, f64::INFINITY));
    model.rows.push(Row::new("", vec![(a, 0.95), (b, -0.4568), (c, -1.19)], -21.3514, -20.9614));
    model.rows.push(Row::new("", vec![(b, 1.0)], f64::NEG_INFINITY, 0.0));
    model.objective.terms = vec![(a, 0.88), (b, 1.16), (c, -1.04)];
    assert_eq!(
        search(&model, &Settings { node_limit: Some(5000), ..unaided() }).status,
        Status::Unbounded
    );
}

#[test]
#[ignore = "slow unless optimised"]
fn a_tree_that_has_settled_its_large_decisions_restarts_on_them() {
    let mut model = network(9);
    let (alone, flow) =
        (search(&model, &Settings { gap: 1e-9, ..unaided() }), model.functions[0].inputs()[0]);
    let sizes = [1.0, 1.2, 1.4, 1.6, 1.8].map(|price: f64| {
        let [size, cost] = [(); 2].map(|()| model.add_variable(Variable::free("")));
        let curve = Curve::new(vec![0.0, 2.0, 10.0], vec![0.0, 300.0 * price, 460.0 * price]);
        model.functions.push(Function::curve("", size, cost, curve.unwrap()));
        model.objective.terms.push((cost, 1.0));
        (size, 1.0)
    });
    model.rows.push(Row::new("", sizes.to_vec(), 25.0, 25.0));
    model.rows.push(Row::new("", vec![(sizes[4].0, 5.0), (flow, 1.0)], f64::NEG_INFINITY, 45.0));
    // The two cheapest plants are full, and the next takes the rest.
    let optimum = alone.objective.unwrap() + 2.2 * 460.0 + 1.4 * 360.0;
    // The envelope is looked at only when the work has doubled, so a search can miss its moment.
    let restarts = |haste: u32| {
        let (settings, mut has_restarted) =
            (Settings { presolve: true, gap: 1e-9, ..unaided() }, false);
        STATE.with_borrow_mut(|state| state.haste = haste);
        let outcome = solve_model(&model, &settings, Instant::now(), &mut |event: &Event<'_>| {
            has_restarted |= matches!(event, Event::Note(note) if note.starts_with("restarting"));
            ControlFlow::Continue(())
        });
        assert_eq!(outcome.status, Status::Optimal);
        assert!(
            (outcome.objective.unwrap() - optimum).abs() < 1e-5,
            "{:?} for {optimum}",
            outcome.objective
        );
        has_restarted
    };
    assert!([7, 8, 9, 10].into_iter().any(restarts));
}
