//! Links: the linear forms through which the rest of the model sees a structure.

use breakline_model::Var;

use super::index::{Index, is_equation, terms};
use super::noise;
use super::storage::Marks;
use super::structure::Structure;

/// Each link stores a value per vertex. Beyond this many per nonzero of the structure's columns,
/// the functions would be larger than the rows they replace.
const VALUES_PER_NONZERO: usize = 4;

/// The mark of a row that belongs to the structure.
const OWN: usize = u32::MAX as usize - 1;

/// The structure's share of a row or of the objective. It will be written as `offset + scale * u`,
/// with `u` an input or output of the functions.
#[derive(Clone, Debug, Default)]
pub(super) struct Link {
    /// `None` for the objective.
    pub row: Option<usize>,
    /// The structure's terms there.
    pub terms: Vec<(Var, f64)>,
    /// Their sum at each vertex.
    pub activity: Vec<f64>,
    /// Activities that differ by no more than this are the same.
    pub noise: f64,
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

    /// Makes activities that differ by noise equal.
    pub fn snap(&mut self) {
        let mut sorted: Vec<(f64, usize)> = self.activity.iter().copied().zip(0..).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut level = f64::NEG_INFINITY;
        for (value, vertex) in sorted {
            if value - level > self.noise {
                level = value;
            }
            self.activity[vertex] = level;
        }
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
    links.iter().all(|link| link.noise.is_finite()).then_some(())?;
    links.retain_mut(|link| {
        let Some(row) = link.row else { return true };
        match index.census(row).total() - link.terms.len() {
            0 if always_holds(index, row, link) => {
                structure.rows.push(row);
                return false;
            }
            1 => measure_by_other_column(index, row, link),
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
    let blank = |row| Link { row, scale: 1.0, ..Link::default() };
    let (mut links, mut objective) = (Vec::new(), blank(None));
    for &var in &structure.columns {
        for &(row, coefficient) in index.entries(var) {
            let link = rows.get(row).unwrap_or_else(|| {
                rows.set(row, links.len());
                links.push(blank(Some(row)));
                links.len() - 1
            });
            if link != OWN {
                links[link].terms.push((var, coefficient));
            }
        }
        objective.terms.extend(Some((var, index.cost(var))).filter(|term| term.1 != 0.0));
    }
    links.extend(Some(objective).filter(|link| !link.terms.is_empty()));
    links
}

/// Fills in the links' activities and noise.
fn evaluate(index: &Index, rows: &Marks, structure: &Structure, links: &mut [Link]) {
    links.iter_mut().for_each(|link| link.activity = vec![0.0; structure.vertices.len()]);
    let mut largest = vec![0f64; links.len()];
    let objective = links.len().saturating_sub(1);
    for (vertex, values) in structure.vertices.iter().enumerate() {
        let mut add = |link: usize, term: f64| {
            links[link].activity[vertex] += term;
            largest[link] = largest[link].max(term.abs());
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
    for (link, largest) in links.iter_mut().zip(largest) {
        structure.accumulate(&mut link.activity);
        link.noise = noise(link.activity.iter().fold(largest, |most, value| most.max(value.abs())));
    }
}

fn always_holds(index: &Index, row: usize, link: &Link) -> bool {
    let row = index.row(row);
    link.activity
        .iter()
        .all(|value| (row.lower - link.noise..=row.upper + link.noise).contains(value))
}

/// Expresses a link in the unit of the one other column in its row.
fn measure_by_other_column(index: &Index, row: usize, link: &mut Link) {
    let row = index.row(row);
    // The positions of the link's own columns cancel.
    let all = terms(row).fold(0, |bits, term| bits ^ term.0.index());
    let var = Var::new(link.terms.iter().fold(all, |bits, term| bits ^ term.0.index()));
    let Some((_, coefficient)) = terms(row).find(|term| term.0 == var) else { return };
    link.scale = -coefficient;
    if is_equation(row) {
        // An input tends to have bounds and to appear in rows, an output to have a cost.
        let variable = index.variable(var);
        let bounded = variable.lower.is_finite() && variable.upper.is_finite();
        let likeness = 3 + 3 * u8::from(bounded) + 2 * u8::from(index.cost(var) == 0.0);
        link.rank = (likeness, index.entries(var).len());
        (link.offset, link.column) = (row.upper, Some(var));
    }
}
