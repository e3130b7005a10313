"""The shapes that players learn by name. Each entry is a chord and its frets, with x for a silent string."""

from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.symbols import parse_chord
from chordtui.theory.shapes.hand import Shape

_GUITAR = """
    C:x32010 D:xx0232 E:022100 F:133211 G:320003 A:x02220 Am:x02210 Dm:xx0231 Em:022000
    C7:x32310 D7:xx0212 E7:020100 G7:320001 A7:x02020 B7:x21202
    Cmaj7:x32000 Dmaj7:xx0222 Emaj7:021100 Fmaj7:xx3210 Gmaj7:320002 Amaj7:x02120
    Am7:x02010 Dm7:xx0211 Em7:020000 C6:x32210 D6:xx0202 E6:022120 G6:320000 A6:x02222
    Am6:x02212 Dm6:xx0201 Em6:022020 Csus2:x30013 Dsus2:xx0230 Esus2:024400 Fsus2:xx3011 Gsus2:300033
    Csus4:x33011 Dsus4:xx0233 Esus4:022200 Gsus4:330013 Asus4:x02230 Asus2:x02200
    A7sus4:x02030 D7sus4:xx0213 E7sus4:020200 G7sus4:330011
    Cadd9:x32030 Eadd9:022102 Fadd9:xx3213 Gadd9:320203 Aadd9:x02420 Emadd9:022002 Amadd9:x02410
    E9:020102 G9:3x0201 Ddim:xx0131 Ddim7:xx0101 Dm7b5:xx0111 Caug:x32110 Eaug:032110 Gaug:321003 D5:xx02xx
    C/G:332010 C/E:032010 C/B:x22010 D/F#:200232 D/A:x00232 G/B:x20003 G/D:xx0003 G/F#:220003
    Am/G:302210 Am/E:002210 Am/C:x32210 A/E:002220 A/C#:x42220 F/C:x33211 F/A:x03211
    Dm/F:xx3231 Dm/A:x00231 E/G#:4x2100 E/B:x22100 Em/B:x22000 Em/G:322000 Em/D:xx0000 D7/F#:200212
    Ebsus2:xx1341 Daug:xx0332 Aaug:x03221 Adim7:x01212 Bbadd9:x10311
"""

_UKULELE = """
    C:0003 C#:1114 D:2220 Eb:0331 E:1402 F:2010 F#:3121 G:0232 Ab:5343 A:2100 Bb:3211 B:4322
    Cm:0333 C#m:1104 Dm:2210 Ebm:3321 Em:0432 Fm:1013 F#m:2120 Gm:0231 Abm:4342 Am:2000
    Bbm:3111 Bm:4222 C7:0001 C#7:1112 D7:2223 Eb7:3334 E7:1202 F7:2313 F#7:3424 G7:0212
    Ab7:1323 A7:0100 Bb7:1211 B7:2322 Cmaj7:0002 Dmaj7:2224 Fmaj7:2413 Gmaj7:0222 Amaj7:1100
    Bbmaj7:3210 Cm7:3333 Dm7:2213 Em7:0202 Gm7:0211 Am7:0000 Bm7:2222 C6:0000 G6:0202
    Csus4:0013 Dsus4:0230 Gsus4:0233 Asus4:2200 Csus2:0233 Dsus2:2200 Cadd9:0203
    Bb5:3x11 B5:4x22
"""

# Guitar shapes without open strings, which slide along the neck to any root.
_MOVABLE = """
    F:133211 Bb:x13331 Fm:133111 Bbm:x13321 F7:131211 Bb7:x13131 Fmaj7:1x221x Bbmaj7:x13231
    Fm7:131111 Bbm7:x13121 G6:3x243x Bb6:x13333 Eb6:xx1313 Gm6:3x233x Cm6:x3121x Ebm6:xx1312
    Fdim:1231xx Bbdim:x1232x Ebdim:xx1242 Gdim7:3x232x Cdim7:x3424x Ebdim7:xx1212
    Gm7b5:3x332x Bbm7b5:x1212x Ebm7b5:xx1222 Faug:xx3221 C#aug:x4322x FmMaj7:132111 BbmMaj7:x13221
    Bbsus2:x13311 Fsus4:133311 Bbsus4:x13341 F7sus4:131311 Bb7sus4:x13141
    Fadd9:xx3213 Dadd9:x5425x F9:131213 C9:x32333 Cmaj9:x3243x Fm9:131113 Cm9:x3133x
    F5:133xxx Bb5:x133xx C7#9:x3234x C7b9:x3232x F13:1x123x C13:x32335 C6/9:x32233 G6/9:322233
    G7b5:3x342x Bb7b5:x1213x F7#5:1x122x C9sus4:x33333 Gm11:3x331x Cm11:x33343
"""

# Where teachers' fingers differ from the rules', to suit the chord that usually comes next: frets, then fingers.
_TAUGHT_FINGERS = """
    022000:-23--- 022200:-234-- 020200:-2-3-- x02020:--2-3- x02200:--23-- x02230:--123- x02030:--2-3-
    320003:21---3 320000:21---- 320002:32---1 x32030:-21-3- xx0233:---134 xx0213:---214 200232:1--243
    0222:-123 0111:-123 0333:-123 2020:2-3- 2200:23--
"""


def _numbers(text: str) -> tuple[int | None, ...]:
    return tuple(int(character) if character.isdigit() else None for character in text)


def _entries(table: str) -> list[list[str]]:
    return [entry.split(":") for entry in table.split()]


def _read(table: str) -> list[tuple[Chord, Shape]]:
    shapes = []
    for name, frets in _entries(table):
        chord = parse_chord(name)
        assert chord, name
        shapes.append((chord, _numbers(frets)))
    return shapes


OPEN_SHAPES = {"guitar": dict(_read(_GUITAR)), "ukulele": dict(_read(_UKULELE))}
MOVABLE_SHAPES = _read(_MOVABLE)
TAUGHT_FINGERS = {_numbers(frets): _numbers(fingers) for frets, fingers in _entries(_TAUGHT_FINGERS)}
