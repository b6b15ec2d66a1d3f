//! Links: the linear forms through which the rest of the model sees a structure.

use breakline_model::Var;

use super::index::{Index, is_equation, terms};
use super::noise;
use super::storage::Marks;
use super::structure::{Kind, Shared, Structure};

/// Each link stores a value per vertex. Beyond this many per nonzero of the structure's columns,
/// the functions would be larger than the rows they replace.
const VALUES_PER_NONZERO: usize = 4;

/// The mark of a row that belongs to the structure.
const OWN: usize = u32::MAX as usize - 1;

/// Where the model sees a structure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Place {
    #[default]
    Objective,
    Row(usize),
    /// By its position among the structure's shared columns.
    Shared(usize),
}

/// The structure's share of a row or of the objective. It will be written as `offset + scale * u`,
/// with `u` an input or output of the functions.
#[derive(Clone, Debug, Default)]
pub(super) struct Link {
    pub place: Place,
    /// The structure's terms there.
    pub terms: Vec<(Var, f64)>,
    /// The coefficient of the switch, if its term counts as one of the structure's.
    pub switched: f64,
    /// Their sum at each vertex.
    pub activity: Vec<f64>,
    /// Per vertex: an activity that differs by no more than this is the same.
    pub noise: Vec<f64>,
    /// The size of most activities.
    pub typical: f64,
    pub offset: f64,
    pub scale: f64,
    /// The link whose variable is `u`: this one, unless it is an affine image of an input.
    pub carrier: usize,
    /// The model's own column that the row, an equation, makes equal to `u`.
    pub column: Option<Var>,
    /// How much `u` looks like an input; the greatest is chosen among those that could be.
    pub rank: (u8, usize),
}

impl Link {
    /// The value of `u` at a vertex.
    pub fn coordinate(&self, vertex: usize) -> f64 {
        // Adding zero turns -0 into 0.
        (self.activity[vertex] - self.offset) / self.scale + 0.0
    }

    /// Whether the activities at two vertices differ only by noise.
    pub fn is_level(&self, a: usize, b: usize) -> bool {
        (self.activity[a] - self.activity[b]).abs() <= self.noise[a].max(self.noise[b])
    }

    /// Makes activities that differ by noise equal, to the one with the fewest binary digits.
    pub fn snap(&mut self) {
        let mut sorted: Vec<usize> = (0..self.activity.len()).collect();
        sorted.sort_unstable_by(|&a, &b| self.activity[a].total_cmp(&self.activity[b]));
        let mut rest = &sorted[..];
        while let Some(&first) = rest.first() {
            let same;
            let count =
                rest[1..].iter().take_while(|&&vertex| self.is_level(first, vertex)).count();
            (same, rest) = rest.split_at(1 + count);
            let values = same.iter().map(|&vertex| self.activity[vertex] + 0.0);
            let level = values.max_by_key(|value| value.to_bits().trailing_zeros()).unwrap_or(0.0);
            same.iter().for_each(|&vertex| self.activity[vertex] = level);
        }
    }

    /// Sets the noise from the largest term at each vertex.
    fn measure(&mut self, mut sizes: Vec<f64>) {
        sizes
            .iter_mut()
            .zip(&self.activity)
            .for_each(|(size, value)| *size = size.max(value.abs()));
        self.typical = noise::typical(&sizes);
        self.noise = noise::of_each(sizes, self.typical);
    }
}

/// The structure's links. Rows that every vertex satisfies by itself are added to its own rows.
pub(super) fn collect(
    index: &Index,
    rows: &mut Marks,
    structure: &mut Structure,
) -> Option<Vec<Link>> {
    let mut links = gather(index, rows, structure);
    let nonzeros: usize = structure.columns.iter().map(|&var| index.entries(var).len() + 1).sum();
    (links.len() * structure.vertices.len() <= VALUES_PER_NONZERO * nonzeros).then_some(())?;
    evaluate(index, rows, structure, &mut links);
    links
        .extend(structure.shared.iter().enumerate().map(|(k, shared)| of_shared(index, k, shared)));
    let is_finite = |link: &Link| link.noise.iter().chain(&link.activity).all(|x| x.is_finite());
    links.iter().all(is_finite).then_some(())?;
    links.retain_mut(|link| {
        let Place::Row(row) = link.place else { return true };
        let switch = structure.switch.filter(|_| link.switched != 0.0);
        match index.census(row).total() - link.terms.len() - usize::from(switch.is_some()) {
            0 if always_holds(index, row, link, structure.switch.is_some()) => {
                structure.rows.push(row);
                return false;
            }
            1 => measure_by_other_column(index, row, link, structure),
            _ => link.rank = (1 + u8::from(is_equation(index.row(row))), 0),
        }
        true
    });
    links.iter_mut().enumerate().for_each(|(k, link)| link.carrier = k);
    Some(links)
}

/// The links with their terms only, the objective last. Marks each row with its link or as [`OWN`].
fn gather(index: &Index, rows: &mut Marks, structure: &Structure) -> Vec<Link> {
    rows.clear();
    structure.rows.iter().for_each(|&row| rows.set(row, OWN));
    let blank = |place| Link { place, scale: 1.0, ..Link::default() };
    let (mut links, mut objective) = (Vec::new(), blank(Place::Objective));
    for &var in &structure.columns {
        for &(row, coefficient) in index.entries(var) {
            let link = rows.get(row).unwrap_or_else(|| {
                rows.set(row, links.len());
                links.push(blank(Place::Row(row)));
                links.len() - 1
            });
            if link != OWN {
                links[link].terms.push((var, coefficient));
            }
        }
        objective.terms.extend(Some((var, index.cost(var))).filter(|term| term.1 != 0.0));
    }
    links.iter_mut().for_each(|link| take_switch(index, link, structure.switch));
    links.extend(Some(objective).filter(|link| !link.terms.is_empty()));
    links
}

/// Counts the switch's term with the structure's where that leaves at most one other column.
fn take_switch(index: &Index, link: &mut Link, switch: Option<Var>) {
    let Place::Row(row) = link.place else { return };
    let coefficient = index.coefficient(row, switch);
    // Another structure in the row may have taken it.
    let is_untaken = || terms(index.row(row)).all(|term| !index.is_auxiliary(term.0));
    if coefficient != 0.0 && index.census(row).total() <= link.terms.len() + 2 && is_untaken() {
        link.switched = coefficient;
    }
}

fn of_shared(index: &Index, position: usize, shared: &Shared) -> Link {
    let activity = shared.values.clone();
    let mut link = Link { place: Place::Shared(position), activity, scale: 1.0, ..Link::default() };
    link.measure(shared.sizes.clone());
    if shared.side == 0.0 {
        (link.column, link.rank) = (Some(shared.column), rank(index, shared.column));
    }
    link
}

/// Fills in the links' activities and noise.
fn evaluate(index: &Index, rows: &Marks, structure: &Structure, links: &mut [Link]) {
    links.iter_mut().for_each(|link| link.activity = vec![0.0; structure.vertices.len()]);
    let mut largest = vec![vec![0f64; structure.vertices.len()]; links.len()];
    let objective = links.len().saturating_sub(1);
    for (vertex, values) in structure.vertices.iter().enumerate() {
        let mut add = |link: usize, term: f64| {
            links[link].activity[vertex] += term;
            largest[link][vertex] = largest[link][vertex].max(term.abs());
        };
        for &(var, value) in values {
            for &(row, coefficient) in index.entries(var) {
                if let Some(link) = rows.get(row).filter(|&link| link != OWN) {
                    add(link, coefficient * value);
                }
            }
            if index.cost(var) != 0.0 {
                add(objective, index.cost(var) * value);
            }
        }
    }
    for (link, mut largest) in links.iter_mut().zip(largest) {
        structure.accumulate(&mut link.activity);
        link.activity.iter_mut().for_each(|value| *value += link.switched);
        let mut carried = link.switched.abs();
        for size in &mut largest {
            *size = size.max(carried);
            if structure.kind == Kind::Incremental {
                carried = *size;
            }
        }
        link.measure(largest);
    }
}

fn always_holds(index: &Index, row: usize, link: &Link, is_switched: bool) -> bool {
    let row = index.row(row);
    let holds =
        |(value, noise): (&f64, &f64)| (row.lower - noise..=row.upper + noise).contains(value);
    link.activity.iter().zip(&link.noise).all(holds) && (!is_switched || holds((&0.0, &0.0)))
}

/// Expresses a link in the unit of the one other column in its row.
fn measure_by_other_column(index: &Index, row: usize, link: &mut Link, structure: &Structure) {
    let row = index.row(row);
    let own = link.terms.iter().map(|term| term.0);
    let own = own.chain(structure.switch.filter(|_| link.switched != 0.0));
    // The positions of the link's own columns cancel.
    let columns = terms(row).map(|term| term.0).chain(own);
    let var = Var::new(columns.fold(0, |bits, var| bits ^ var.index()));
    let Some((_, coefficient)) = terms(row).find(|term| term.0 == var) else { return };
    link.scale = -coefficient;
    if is_equation(row) {
        link.rank = rank(index, var);
        // The column of a function that is switched off must be zero.
        if structure.switch.is_none() || row.upper == 0.0 {
            (link.offset, link.column) = (row.upper, Some(var));
        }
    }
}

/// An input tends to have bounds and to appear in rows, an output to have a cost.
fn rank(index: &Index, var: Var) -> (u8, usize) {
    let variable = index.variable(var);
    let bounded = variable.lower.is_finite() && variable.upper.is_finite();
    let likeness = 3 + 3 * u8::from(bounded) + 2 * u8::from(index.cost(var) == 0.0);
    (likeness, index.entries(var).len())
}
