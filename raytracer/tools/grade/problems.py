"""Turns the stages that failed into problems: one for each mistake."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from raytracer.rendering.prepared_scene import Progress
from raytracer.tools.diagnose.finding import Area
from raytracer.tools.diagnose.hypothesis_renderer import NO_MISTAKES, Guess
from raytracer.tools.diagnose.localize import likely_area
from raytracer.tools.grade import wording
from raytracer.tools.grade.attempts import Attempt
from raytracer.tools.grade.border import unwritten_sides
from raytracer.tools.grade.causes import (
    NEARER,
    UNGUARDED,
    Account,
    Cause,
    Witness,
    account_for,
    comes_nearer,
    diagnosed,
    guess_of,
    leaves_a_trace,
    refuter,
    scanned,
)
from raytracer.tools.grade.comparison import Comparison
from raytracer.tools.grade.outcomes import Problem

# One unnamed mistake can spoil every stage, so the search for news among them is cut short.
MOST_FRUITLESS = 10
GROSS = 0.01  # a wrong region of this fraction of a picture is not due to edges or specks


@dataclass(eq=False)
class Entry:
    """A problem, which a later stage may yet name better."""

    problem: Problem
    attempt: Attempt  # the first that shows it
    carried: Guess = NO_MISTAKES  # the earlier mistakes that its expected picture has


class Findings:
    """The problems of one program, and which of them each stage shows."""

    def __init__(
        self, attempts: Sequence[Attempt], allows_conventions: bool, progress: Progress
    ) -> None:
        drawn = {x: x.theirs for x in attempts if x.theirs is not None and not x.fault}
        unwritten = unwritten_sides(list(drawn.values()))
        self.comparisons = {x: Comparison(x.expected, got, unwritten) for x, got in drawn.items()}
        self.entries: list[Entry] = []
        self.shown: dict[str, list[Entry]] = {}  # by stage; one that passed shows none
        self.conventions: list[Cause] = []
        self._allows_conventions = allows_conventions
        self._entry_of: dict[Cause, Entry] = {}
        self._witnesses: list[Witness] = []
        self._suspect: set[str] = set()  # the stages whose own feature may be wrong
        self._slight: set[str] = set()  # those of them that differ only on edges, or in specks
        self._refuted: set[Cause] = set()  # they hold in one stage, and not in another
        self._fruitless = 0
        self._settle_those_with([])
        # A problem is shown on a stage that the learner can see, if it spoils any.
        for count, attempt in enumerate(ordered := sorted(attempts, key=lambda x: x.stage.hidden)):
            if attempt.stage.name not in self.shown:
                self._add(attempt)
            progress((count + 1) / len(attempts))
        self._add_border([x for x in ordered if x in drawn], unwritten)
        self.entries.sort(key=lambda entry: ordered.index(entry.attempt))

    def _add(self, attempt: Attempt) -> None:
        if attempt.fault:
            self._suspect.add(attempt.stage.name)
            self._record(attempt, [self._same_fault(attempt) or self._new_fault(attempt)])
            return
        earlier = set(self._entry_of)
        self._add_picture(attempt, self.comparisons[attempt])
        if any(cause.is_global for cause in self._entry_of.keys() - earlier):
            self._settle_those_with(
                [x for x in (*self.conventions, *self._entry_of) if x.is_global]
            )

    def _settle_those_with(self, causes: Sequence[Cause]) -> None:
        """A stage that has no mistake but these can rule out causes, even for earlier stages."""
        for attempt, comparison in self.comparisons.items():
            if attempt.stage.name not in self.shown:
                account = account_for(comparison, causes)
                if comparison.fits(guess_of(account)):
                    self._settle(attempt, comparison, account)

    def _add_border(self, attempts: Sequence[Attempt], sides: Sequence[str]) -> None:
        """A picture that is shifted leaves a side unwritten too, which is no second mistake."""
        entry = next((x for x in self.entries if x.problem.id == "shifted"), None)
        for attempt in attempts:
            if problem := wording.unwritten(attempt, self.comparisons[attempt], sides):
                entry = entry or self._new(Entry(problem, attempt))
                self._record(attempt, [*self.shown[attempt.stage.name], entry])

    def _same_fault(self, attempt: Attempt) -> Entry | None:
        """A crash or a hang belongs to a feature, once the program has drawn anything at all."""
        fault = "hang" if attempt.fault == "not-run" else attempt.fault
        alike = [entry for entry in self.entries if entry.attempt.fault == fault]
        if fault in ("size", "unreadable") or not self.comparisons:
            return next(iter(alike), None)
        needed = (entry for entry in self._of_needs(attempt) if entry in alike)
        return next(needed, alike[0] if alike and attempt.fault == "not-run" else None)

    def _new_fault(self, attempt: Attempt) -> Entry:
        return self._new(Entry(wording.fault(attempt), attempt))

    def _add_picture(self, attempt: Attempt, comparison: Comparison) -> None:
        known = account_for(comparison, causes := self._known_in(attempt))
        if UNGUARDED in known:  # only a mistake that spoils every shadow ray brings this out
            known = account_for(comparison, [x for x in causes if x not in self._refuted])
        if comparison.fits(guess_of(known)):
            return self._settle(attempt, comparison, known)
        carried = {cause: form for cause, form in known.items() if cause.is_global}
        is_gross = comparison.solid_fraction(guess_of(known)) > GROSS
        suspects = self._suspect - self._slight if is_gross else self._suspect
        doubted = [name for name in attempt.needs if name in suspects]
        found = self._diagnose(attempt, comparison, guess_of(carried), bool(doubted))
        account = {**carried, **self._entered(attempt, comparison, found, guess_of(carried))}
        if comparison.fits(guess_of(account)):
            return self._settle(attempt, comparison, account)
        self._suspect.add(attempt.stage.name)
        entries, own = self._entries_of(account), account.keys() - carried.keys()
        if not comparison.solid_fraction(guess_of(account)) and all(x.is_global for x in own):
            self._slight.add(attempt.stage.name)
        if not self._entries_of(own):
            entries += self._unnamed(attempt, comparison, doubted, known)
        return self._record(attempt, entries)

    def _known_in(self, attempt: Attempt) -> list[Cause]:
        """The known causes that a stage may repeat.

        Two mistakes can have one id. So a stage that adds a feature to a cause's own area, and
        needs none of the stages that it spoils, must show that very cause, found to hold always.
        """
        comparison, needed = self.comparisons[attempt], self._of_needs(attempt)
        return self.conventions + [
            cause
            for cause, entry in self._entry_of.items()
            if cause.is_global
            or cause.is_random
            or cause.variant.area != attempt.stage.area
            or entry in needed
            or (cause.twins(comparison) and cause not in self._refuted)
        ]

    def _unnamed(
        self, attempt: Attempt, comparison: Comparison, doubted: list[str], known: Account
    ) -> list[Entry]:
        """A failure with no name is a new problem only if nothing that is known can be blamed."""
        if doubted:
            return self.shown[doubted[0]]
        carried = guess_of({cause: form for cause, form in known.items() if cause.is_global})
        is_near = comparison.cost(guess_of(known)) < NEARER * comparison.cost(carried)
        if is_near and (entries := self._entries_of(known)):
            return entries
        likely = likely_area(
            comparison.renderer, comparison.renderer.hypothesis(carried), comparison.match(carried)
        )
        # A mistake in the camera can take another form with each view.
        cameras = [entry for entry in self.entries if entry.problem.area == "camera"]
        if cameras and "camera" in (likely, attempt.stage.area):
            return cameras[-1:]
        area = self._untested(likely) or attempt.stage.area
        problem = wording.unnamed(attempt, comparison, carried, area, not self._witnesses)
        return [self._new(Entry(problem, attempt, carried))]

    def _untested(self, area: Area | None) -> Area | None:
        """A stage's own area is the better evidence, unless no stage has vouched for this one."""
        vouched = {witness.stage.area for witness in self._witnesses}
        return None if area in vouched or (area == "camera" and vouched) else area

    def _diagnose(
        self, attempt: Attempt, comparison: Comparison, carried: Guess, is_doubted: bool
    ) -> list[Cause]:
        """The causes that the other stages leave credible."""
        if is_doubted and comparison.is_blank:
            return []
        if is_doubted and self._fruitless >= MOST_FRUITLESS:
            found = scanned(comparison, attempt.stage.area, carried)
        else:
            found = diagnosed(comparison, attempt.stage.area, carried, self._witnesses)
        guess = carried | {cause.variant for cause in found}
        new = [x for x in found if not self._known_as(x, attempt)]
        self._refuted.update(x for x in new if refuter(x, self._witnesses))
        doubtful = [x for x in new if not self._is_credible(x, attempt, guess, is_doubted)]
        if is_doubted and len(kept := [x for x in new if x not in doubtful]) > 1:
            # Of several, the lesser may only patch up what the earlier mistake leaves.
            doubtful += sorted(kept, key=lambda x: comparison.cost(guess - {x.variant}))[:-1]
            guess -= {x.variant for x in doubtful}
            left = [x for x in kept if x not in doubtful]
            doubtful += [x for x in left if not self._is_credible(x, attempt, guess, is_doubted)]
        self._fruitless += is_doubted and set(doubtful) == set(new)
        return [cause for cause in found if cause not in doubtful]

    def _is_credible(self, cause: Cause, attempt: Attempt, guess: Guess, is_doubted: bool) -> bool:
        """Where a stage that this one needs has failed, its mistake can mimic many others."""
        is_own = cause.variant.area == attempt.stage.area
        if self._has_a_simpler_reason(cause, attempt, guess):
            return False
        if not is_doubted:
            return is_own or (cause not in self._refuted and (cause.is_listed or cause.is_global))
        comparison = self.comparisons[attempt]
        unnamed = {x for x in self._of_needs(attempt) if not (x.problem.id or x.attempt.fault)}
        if cause in self._refuted:
            return False
        if comparison.fits(guess) and any(self._explains(cause, x) for x in unnamed):
            return True
        before, after = (comparison.cost(x) for x in (guess - {cause.variant}, guess))
        # Beside an unnamed mistake of its own area, a cause that only comes near may be that one.
        has_rival = any(x.problem.area == cause.variant.area for x in unnamed)
        is_clear = comparison.fits(guess) or (after < NEARER * before and not has_rival)
        return cause.is_listed and (is_own or cause.is_global) and is_clear

    def _has_a_simpler_reason(self, cause: Cause, attempt: Attempt, guess: Guess) -> bool:
        """Whether other stages show that a cause only looks like the program's mistake."""
        mistake = cause.variant.mistake
        if mistake.id == UNGUARDED.variant.mistake.id:  # wrong shadows or hits bring this out
            spoilt = self._suspect.intersection(attempt.needs) - self._slight
            areas = {x.stage.area for x in self.comparisons if x.stage.name in spoilt}
            return "shadows" in areas or any(x.area == "geometry" for x in guess)
        if mistake.claims_absence and self.comparisons[attempt].is_blank:  # it may only be faint
            carried = frozenset(x.variant for x in self._entry_of if x.is_global) & guess
            later = (
                x for other, x in self.comparisons.items() if attempt.stage.name in other.needs
            )
            return any(leaves_a_trace(cause, x, carried) for x in later)
        return False

    def _known_as(self, cause: Cause, attempt: Attempt) -> Cause | None:
        return next((x for x in self._known_in(attempt) if x.key == cause.key), None)

    def _entered(
        self, attempt: Attempt, comparison: Comparison, found: list[Cause], carried: Guess
    ) -> Account:
        """Give each cause its problem, which is a new one unless it is known."""
        guess = carried | {cause.variant for cause in found}
        for cause in found:
            known = self._known_as(cause, attempt)
            if self._is_allowed(cause):
                self.conventions += [cause] * (known is None)
            elif known:
                self._entry_of[cause] = self._entry_of[known]
            else:
                self._entry_of[cause] = self._entry_for(attempt, comparison, cause, guess, carried)
        return {cause: cause.variant for cause in found}

    def _is_allowed(self, cause: Cause) -> bool:
        """Right programs differ in conventions. But a scene says how its textures are filtered."""
        mistake = cause.variant.mistake
        return self._allows_conventions and mistake.is_convention and mistake.area != "textures"

    def _entry_for(
        self, attempt: Attempt, comparison: Comparison, cause: Cause, guess: Guess, carried: Guess
    ) -> Entry:
        problem = wording.named(attempt, comparison, cause, guess, carried, self._witnesses)
        for entry in self.entries:
            earlier, is_alike = entry.problem, entry.problem.area == problem.area
            if entry.attempt is attempt:
                if is_alike and not cause.is_listed:  # one mistake can change several measurements
                    entry.problem = replace(earlier, says=f"{earlier.says} {problem.says}")
                    return entry
            elif not entry.attempt.fault:
                # A stage has the features of those that it needs, so it shows their mistakes too.
                is_shown = is_alike and earlier.stage in attempt.needs and comparison.fits(guess)
                if (is_shown and not earlier.id) or self._explains(cause, entry):
                    self._replace(entry, Entry(problem, attempt, carried))
                    return entry
        return self._new(Entry(problem, attempt, carried))

    def _explains(self, cause: Cause, entry: Entry) -> bool:
        """Whether a cause that was found later also accounts for an earlier problem."""
        if cause in self._refuted or cause.variant.mistake.id == entry.problem.id:
            return False
        if entry.problem.id is None:
            return comes_nearer(self.comparisons[entry.attempt], entry.carried, cause)
        own = {x for x, its_entry in self._entry_of.items() if its_entry is entry}
        spoilt = [x for x in self._witnesses if entry in self.shown[x.stage.name]]
        return bool(spoilt) and all(x.fits_with(cause, in_place_of=own) for x in spoilt)

    def _replace(self, entry: Entry, later: Entry) -> None:
        """Give a problem a better cause. It moves to the later stage, if that is of its area."""
        earlier, problem = entry.problem, later.problem
        if entry.attempt.stage.area != problem.area == later.attempt.stage.area:
            entry.problem, entry.attempt, entry.carried = problem, later.attempt, later.carried
        else:
            entry.problem = replace(
                problem, stage=earlier.stage, pixel=earlier.pixel, pixel_bytes=earlier.pixel_bytes
            )

    def _settle(self, attempt: Attempt, comparison: Comparison, account: Account) -> None:
        """Record a stage whose whole picture is accounted for."""
        stage = attempt.stage
        self._witnesses.append(Witness(stage, comparison, account))
        if own := [x for x in account if not (x.is_global or self._is_allowed(x))]:
            self._suspect.add(stage.name)
            if all(cause.is_random for cause in own):
                self._slight.add(stage.name)
        self._record(attempt, self._entries_of(account))

    def _record(self, attempt: Attempt, entries: Iterable[Entry]) -> None:
        self.shown[attempt.stage.name] = list(dict.fromkeys(entries))

    def _new(self, entry: Entry) -> Entry:
        self.entries.append(entry)
        return entry

    def _entries_of(self, causes: Iterable[Cause]) -> list[Entry]:
        wanted = set(causes)
        return [entry for cause, entry in self._entry_of.items() if cause in wanted]

    def _of_needs(self, attempt: Attempt) -> list[Entry]:
        return [entry for name in attempt.needs for entry in self.shown.get(name, [])]
