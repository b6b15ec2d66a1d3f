//! CBC's keywords. As in its own help, `sec(onds)` may be cut anywhere after `sec`.

/// What a keyword asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Import,
    Solve,
    Relax,
    Solution,
    Start,
    Maximize,
    Minimize,
    Direction,
    Seconds,
    RelativeGap,
    AbsoluteGap,
    Nodes,
    Solutions,
    Threads,
    Seed,
    Presolve,
    Cuts,
    Detect,
    Printing,
    LogLevel,
    TimeMode,
    Statistics,
    Help,
    Stop,
    /// Steers CBC's search, and takes a value.
    Tuning,
    /// Steers CBC's search, and takes none.
    TuningAction,
    /// Would change the answer or write a file, and is not implemented.
    Unsupported,
}

const KEYWORDS: [(Keyword, &str); 27] = [
    (Keyword::Import, "import"),
    (Keyword::Solve, "solv(e) branch(AndCut)"),
    (Keyword::Relax, "initialS(olve) dualS(implex) primalS(implex) either(Simplex) barr(ier)"),
    (Keyword::Solution, "solu(tion)"),
    (Keyword::Start, "mips(tart)"),
    (Keyword::Maximize, "max(imize) maximise"),
    (Keyword::Minimize, "min(imize) minimise"),
    (Keyword::Direction, "direction"),
    (Keyword::Seconds, "sec(onds)"),
    (Keyword::RelativeGap, "ratio(Gap)"),
    (Keyword::AbsoluteGap, "allow(ableGap)"),
    (Keyword::Nodes, "maxN(odes)"),
    (Keyword::Solutions, "maxSo(lutions)"),
    (Keyword::Threads, "thread(s)"),
    (Keyword::Seed, "randomS(eed) randomC(bcSeed)"),
    (Keyword::Presolve, "presolve"),
    (Keyword::Cuts, "cuts(OnOff)"),
    (Keyword::Detect, "detect"),
    (Keyword::Printing, "printi(ngOptions)"),
    (Keyword::LogLevel, "log(Level)"),
    (Keyword::TimeMode, "timeM(ode)"),
    (Keyword::Statistics, "stat(istics)"),
    (Keyword::Help, "help h ?"),
    (Keyword::Stop, "stop quit exit end version"),
    (
        Keyword::Tuning,
        "basisI(n) basisO(ut) chol(esky) clique(Cuts) combine(Solutions) combine2(Solutions) \
         cost(Strategy) crash cross(over) cutD(epth) cutL(ength) depth(MiniBab) Dins \
         DivingC(oefficient) DivingF(ractional) DivingG(uided) DivingL(ineSearch) \
         DivingP(seudoCost) DivingS(ome) DivingV(ectorLength) dualB(ound) dualP(ivot) \
         dualT(olerance) dw(Heuristic) fact(orization) feas(ibilityPump) flow(CoverCuts) \
         GMI(Cuts) gomory(Cuts) greedy(Heuristic) heur(isticsOnOff) hot(StartMaxIts) idiot(Crash) \
         inc(rement) integerT(olerance) knapsack(Cuts) lagomory(Cuts) latwomir(Cuts) \
         lift(AndProjectCuts) local(TreeSearch) maxF(actor) maxSaved(Solutions) mess(ages) \
         mixed(IntegerRoundingCuts) node(Strategy) passC(uts) passF(easibilityPump) \
         passP(resolve) passT(reeCuts) perturb(ation) pivotAndC(omplement) pivotAndF(ix) \
         preprocess preT(olerance) primalP(ivot) primalT(olerance) primalW(eight) prio(rityIn) \
         probing(Cuts) proximity(Search) psi pumpC(utoff) pumpT(une) randomi(zedRounding) \
         reduce(AndSplitCuts) reduce2(AndSplitCuts) Rens residual(CapacityCuts) Rins \
         round(ingHeuristic) scal(ing) slog(Level) slow(cutpasses) sosP(rioritize) sprint(Crash) \
         strat(egy) strong(Branching) trust(PseudoCosts) tune(PreProcess) two(MirCuts) \
         Vnd(VariableNeighborhoodSearch) zero(HalfCuts) zeroT(olerance)",
    ),
    (Keyword::TuningAction, "allS(lack) doH(euristic) guess"),
    (
        Keyword::Unsupported,
        "cuto(ff) maxIt(erations) sosO(ptions) export gsolu(tion) nextB(estSolution) \
         para(metrics) printM(ask) restoreS(olution) saveS(olution)",
    ),
];

impl Keyword {
    pub fn find(word: &str) -> Option<Keyword> {
        let mut table = KEYWORDS.iter();
        table.find(|(_, all)| all.split(' ').any(|one| abbreviates(word, one))).map(|row| row.0)
    }

    pub fn takes_value(self) -> bool {
        use Keyword::*;
        !matches!(self, Solve | Relax | Maximize | Minimize | Statistics | Help | Stop)
            && !matches!(self, TuningAction | Unsupported)
    }
}

/// Whether `word` spells at least the part of `spelling` before its parenthesis, in any case.
pub fn abbreviates(word: &str, spelling: &str) -> bool {
    let shortest = spelling.find('(').unwrap_or(spelling.len());
    let mut letters = spelling.bytes().filter(|letter| !b"()".contains(letter));
    word.len() >= shortest
        && word.bytes().all(|byte| letters.next().is_some_and(|it| it.eq_ignore_ascii_case(&byte)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_keyword_hides_another() {
        for (keyword, all) in KEYWORDS {
            for spelling in all.split(' ') {
                let full = spelling.replace(['(', ')'], "");
                for length in spelling.find('(').unwrap_or(full.len())..=full.len() {
                    assert_eq!(Keyword::find(&full[..length]), Some(keyword), "{spelling}");
                }
            }
        }
    }
}
