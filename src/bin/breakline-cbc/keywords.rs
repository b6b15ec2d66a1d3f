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
    Cutoff,
    Nodes,
    Iterations,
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

const KEYWORDS: [(Keyword, &str); 29] = [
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
    (Keyword::Cutoff, "cuto(ff)"),
    (Keyword::Nodes, "maxN(odes)"),
    (Keyword::Iterations, "maxIt(erations)"),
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
        "allC(ommands) artif(icialCost) auto(Scale) basisI(n) basisO(ut) biasLU bscale chol(esky) \
         clique(Cuts) combine(Solutions) combine2(Solutions) constraint(fromCutoff) \
         cost(Strategy) cplex(Use) crash cross(over) cutD(epth) cutL(ength) decomp(ose) \
         dense(Threshold) depth(MiniBab) dextra3 dextra4 dextra5 Dins dirMiplib dirNetlib \
         dirSample diveO(pt) diveS(olves) DivingC(oefficient) DivingF(ractional) DivingG(uided) \
         DivingL(ineSearch) DivingP(seudoCost) DivingS(ome) DivingV(ectorLength) dualB(ound) \
         dualize dualP(ivot) dualT(olerance) dw(Heuristic) error(sAllowed) expensive(Strong) \
         exper(iment) extra1 extra2 extra3 extra4 extraV(ariables) fact(orization) \
         feas(ibilityPump) fix(OnDj) flow(CoverCuts) force(Solution) fraction(forBAB) \
         gamma(Delta) GMI(Cuts) gomory(Cuts) greedy(Heuristic) heur(isticsOnOff) hOp(tions) \
         hot(StartMaxIts) idiot(Crash) inc(rement) inf(easibilityWeight) integerT(olerance) \
         keepN(ames) KKT knapsack(Cuts) lagomory(Cuts) latwomir(Cuts) lift(AndProjectCuts) \
         local(TreeSearch) maxF(actor) maxSaved(Solutions) mess(ages) mipO(ptions) \
         mixed(IntegerRoundingCuts) more(MipOptions) more2(MipOptions) moreS(pecialOptions) \
         moreT(une) multiple(RootPasses) naive(Heuristics) node(Strategy) numberA(nalyze) \
         objective(Scale) output(Format) passC(uts) passF(easibilityPump) passP(resolve) \
         passT(reeCuts) perturb(ation) pertV(alue) PFI pivotAndC(omplement) pivotAndF(ix) \
         pO(ptions) preO(pt) PrepN(ames) preprocess preT(olerance) primalP(ivot) \
         primalT(olerance) primalW(eight) prio(rityIn) probing(Cuts) proximity(Search) psi \
         pumpC(utoff) pumpI(ncrement) pumpT(une) randomi(zedRounding) reduce(AndSplitCuts) \
         reduce2(AndSplitCuts) Rens residual(CapacityCuts) rhs(Scale) Rins round(ingHeuristic) \
         scal(ing) sleep slog(Level) slow(cutpasses) slp(Value) small(Factorization) sosO(ptions) \
         sosP(rioritize) spars(eFactor) special(Options) sprint(Crash) strat(egy) \
         strong(Branching) subs(titution) testO(si) tighten(Factor) trust(PseudoCosts) \
         tune(PreProcess) two(MirCuts) vector verbose Vnd(VariableNeighborhoodSearch) \
         vub(heuristic) zero(HalfCuts) zeroT(olerance)",
    ),
    (
        Keyword::TuningAction,
        "allS(lack) doH(euristic) environ(ment) guess network outDup(licates) plus(Minus) tightLP \
         userCbc userClp",
    ),
    (
        Keyword::Unsupported,
        "cpp(Generate) csv(Statistics) debug(In) directory export fakeB(ound) gsolu(tion) miplib \
         netlib netlibB(arrier) netlibD(ual) netlibP(rimal) netlibT(une) nextB(estSolution) \
         para(metrics) printM(ask) readSt(ored) reallyO(bjectiveScale) reallyS(cale) \
         restore(Model) restoreS(olution) reverse saveM(odel) saveS(olution) stdin unitTest",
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
