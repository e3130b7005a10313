"""The song screen's panels, and which of them a plan and a window call for."""

from textual.app import ComposeResult

from chordtui.player.events import PlayerView
from chordtui.practice.events import Phase
from chordtui.practice.exercises.beat.in_time import TOO_LOUD
from chordtui.practice.modes import Mode, View
from chordtui.practice.plans import SongPlan
from chordtui.theory.shapes.instruments import Instrument
from chordtui.ui.notes.keys_panel import KeysPanel
from chordtui.ui.notes.neck_panel import NeckPanel
from chordtui.ui.notes.tab_panel import TabPanel
from chordtui.ui.practice.panels.count_in import CountIn
from chordtui.ui.practice.panels.prompt import Prompt
from chordtui.ui.practice.panels.sheet import Sheet
from chordtui.ui.practice.panels.strum import StrumPanel
from chordtui.ui.practice.panels.targets import ChordToPlay, NextChord
from chordtui.ui.song.bars import OTHER_ROWS, ScrollingBars
from chordtui.ui.song.chart import ChartPanel
from chordtui.ui.song.controls import Controls
from chordtui.ui.song.title import Title
from chordtui.ui.song.waveform import Waveform
from chordtui.ui.state import State
from chordtui.ui.widgets.header import SongHeader
from chordtui.ui.widgets.panel import PanelRow

# For a window of at least so many rows: the rows of the waveform and of the heatmap, which leave the rest to the
# chords, and the rows that the chords keep over a chart under a waveform.
_LAYOUTS = ((60, 4, 24, 13), (45, 3, 12, 12), (37, 2, 12, 8), (30, 3, 6, 8), (24, 2, 6, 7), (22, 1, 6, 7), (0, 1, 0, 3))
# From this width the sheet has the whole height beside the chords, and a heatmap has the chart over it.
_WIDE = 140
_COLUMNS_FOR_NEXT = 56
# A take has other lines to show, so it needs more rows before it has these too.
_ROWS_FOR_WAVEFORM = 37
_ROWS_FOR_STRUM_AND_HEATMAP = 30
# The whole screen around two staves of tab, which come before the neck.
_ROWS_FOR_TWO_STAVES = 22


def _invitation(view: PlayerView, instrument: Instrument) -> str:
    """How to begin. {} stands for the first chord."""
    if view.was_drowned:
        return f"cannot hear you: {TOO_LOUD}, then press enter"
    if view.plan.mode is Mode.RECORD and view.record.silence:
        return "there is no speaker: space starts it silently"
    plan = view.plan
    starts_on_a_note = bool(plan.bars) and plan.asks_notes_of(plan.original.bars[plan.bars[0]])
    first = "the first note" if starts_on_a_note else "{}"
    if not plan.mode.has_beat:
        return f"play {first} to begin"
    verb = "play" if starts_on_a_note or instrument.is_keyboard else "strum"
    return f"{verb} {first} or press space to start"


def _shown(view: PlayerView, *, is_in_keyboards_riff: bool) -> View:
    """A riff's tab stands among the words, but its keys need the whole panel."""
    plan = view.plan
    if not plan.original.bars:
        return View.HEATMAP
    if plan.view is View.TAB and not plan.song.has_notes:
        return View.HEATMAP if view.recording else View.WORDS
    return View.TAB if plan.view is View.WORDS and is_in_keyboards_riff else plan.view


class Stage(PanelRow):
    """All of the song screen but its footer."""

    DEFAULT_CSS = """
    Stage, Stage #middle, Stage #paper { layout: vertical; }
    Stage.-beside #middle { layout: horizontal; }
    Stage.-beside #cards { layout: vertical; width: 45%; }
    """

    def __init__(self, state: State, plan: SongPlan) -> None:
        super().__init__()
        self._state = state
        self._title = Title(state)
        self._header = SongHeader(state)
        self._waveform = Waveform(state)
        self._now = ChordToPlay(state)
        self._next = NextChord(state)
        self._chart_over = ChartPanel(state)
        self._neck = NeckPanel(state)
        self._cards = PanelRow(self._now, self._neck, self._next, self._chart_over, id="cards")
        self._prompt = Prompt(state)
        self._strum = StrumPanel(state)
        self._sheet = Sheet(state, plan, has_staves=True)
        self._tab = TabPanel(state)
        self._keys = KeysPanel(state)
        self._chart = ChartPanel(state)
        self._heatmap = ScrollingBars(state)
        music = (self._sheet, self._chart, self._heatmap, self._tab, self._keys)
        self._paper = PanelRow(self._prompt, self._strum, *music, id="paper")
        self._count_in = CountIn(state)
        self._arranged: object = None

    def compose(self) -> ComposeResult:
        yield from (self._title, self._header, self._waveform)
        yield PanelRow(self._cards, self._paper, self._count_in, id="middle")
        yield Controls(self._state)

    def on_resize(self) -> None:
        if self._state.player:
            self.follow(self._state.player)

    def follow(self, view: PlayerView) -> None:
        """Give the panels their song, and show those that suit it."""
        plan = view.plan
        is_counting = self._state.exercise.phase is Phase.COUNT_IN and (plan.count_in > 0 or view.is_demonstrating)
        here = self._state.song_view.bar
        is_in_riff = any(bar.is_riff for bar in plan.original.bars[here : here + 1])
        invitation = _invitation(view, self._state.instrument)
        wanted = (plan, view.is_demonstrating, invitation, is_counting, is_in_riff, self.app.size)
        if wanted == self._arranged:
            return
        self._arranged = wanted
        self._sheet.plan = plan
        self._header.song_key = self._prompt.key = plan.key
        self._prompt.invitation = invitation
        self._prompt.is_demonstrating = self._count_in.is_demonstrating = view.is_demonstrating
        self._now.label = "play" if plan.judged and not plan.plays_freely else "now"
        for card in (self._now, self._next):
            card.use_plan(plan)
        self._show(view, is_counting=is_counting, is_in_riff=is_in_riff)

    def _show(self, view: PlayerView, *, is_counting: bool, is_in_riff: bool) -> None:
        plan = view.plan
        width, height = self.app.size
        is_keyboard = self._state.instrument.is_keyboard
        shown = _shown(view, is_in_keyboards_riff=is_in_riff and is_keyboard)
        is_on_notes = shown is View.TAB or (shown is View.WORDS and is_in_riff)
        # The notes stay in view while they are counted in, and only picking still has chords to hold.
        is_counting = is_counting and not is_on_notes
        has_neck = is_on_notes and (is_in_riff or not plan.picking)
        waveform, heatmap, cards = next(rows for least, *rows in _LAYOUTS if height >= least)
        has_waveform = view.recording is not None and (plan.plays_freely or height >= _ROWS_FOR_WAVEFORM)
        has_strum = plan.strum is not None and not plan.plays_freely and (plan.mode.has_beat or view.is_demonstrating)
        has_strum = has_strum and not plan.picking and not is_on_notes
        is_beside = is_counting or (width >= _WIDE and shown in (View.WORDS, View.CHART))
        neck_rows = len(plan.neck.strings) + 2
        spare_rows = height - (waveform + 2 if has_waveform else 0) - _ROWS_FOR_TWO_STAVES
        has_cards = is_beside or not is_on_notes or (spare_rows >= neck_rows and not is_keyboard)
        for panel, is_shown in (
            (self._title, plan.plays_freely),
            (self._header, not plan.plays_freely),
            (self._waveform, has_waveform),
            (self._cards, has_cards),
            (self._now, not has_neck),
            (self._next, width >= _COLUMNS_FOR_NEXT and (is_beside or not has_neck)),
            (self._neck, has_neck and has_cards),
            (self._chart_over, width >= _WIDE and shown is View.HEATMAP and not is_beside),
            (self._paper, not is_counting),
            (self._count_in, is_counting),
            (self._prompt, not plan.plays_freely),
            (self._strum, has_strum),
            (self._sheet, shown is View.WORDS),
            (self._chart, shown is View.CHART),
            (self._heatmap, shown is View.HEATMAP),
            (self._tab, shown is View.TAB and not is_keyboard),
            (self._keys, shown is View.TAB and is_keyboard),
        ):
            panel.display = is_shown
        self.set_class(is_beside, "-beside")
        self._waveform.styles.height = waveform + 2
        self._heatmap.styles.height = OTHER_ROWS + (
            0 if has_strum and height < _ROWS_FOR_STRUM_AND_HEATMAP else heatmap
        )
        self._paper.styles.height = "auto" if shown is View.HEATMAP else "1fr"
        if is_beside or shown is View.HEATMAP:
            self._cards.styles.height = "1fr"
        elif is_on_notes:
            self._cards.styles.height = neck_rows
        else:
            self._cards.styles.height = cards if has_waveform else max(7, (height - 2) * 2 // 5)
