"""OpenDSS feeders, against the engine's own placed faults and its own device timing."""

import re
import shutil
from collections import Counter
from itertools import combinations

import pytest

from misfault import InputError, screen
from misfault.faults.devices import race
from misfault.formats.opendss.engine import read_network
from misfault.formats.opendss.fault_levels import levels
from misfault.formats.opendss.matching import match_wire
from misfault.formats.opendss.network import WireData
from misfault.formats.opendss.script import pairs
from misfault.formats.spans import sources
from misfault.units import INCH, MILE
from tests.support import CASES, outside_data

opendssdirect = pytest.importorskip("opendssdirect")
EXAMPLE = CASES / "feeder" / "Master.dss"


@pytest.fixture
def feeder(tmp_path):
    """A copy of the example, with lines added at its end."""

    def write(*lines, settings=""):
        shutil.copytree(EXAMPLE.parent, tmp_path / "model", dirs_exist_ok=True)
        path = tmp_path / "model" / "Master.dss"
        path.write_text("\n".join([EXAMPLE.read_text(encoding="utf-8"), *lines]), encoding="utf-8")
        path.with_name("Master.settings.toml").write_text(settings, encoding="utf-8")
        return path

    return write


def inventory_of(path):
    return sources.load_inventory(path, None, None, None)


def by_id(inventory):
    return {row.id: row for row in inventory.rows}


def engine_with(path, *commands):
    dss = opendssdirect.dss.NewContext()
    dss.Basic.AllowChangeDir(False)
    for command in (f'redirect "{path}"', *commands):
        dss.Text.Command(command)
    return dss


def placed_current(dss, name, buses):
    dss.Text.Command(f"edit fault.{name} {buses} r=1e-6")
    dss.Text.Command("solve")
    assert dss.Solution.Converged()
    dss.Circuit.SetActiveElement(f"fault.{name}")
    current = max(dss.CktElement.CurrentsMagAng()[::2])
    dss.Text.Command(f"edit fault.{name} r=1e9")
    return current


@pytest.mark.parametrize(
    ("parts", "left_out", "unknown"),
    [
        (None, {"cable, by its capacitance": 1}, 0),
        (("DG_Protection", "DG_Prot_Fdr.dss"), {}, 0),
        (("ieee13", "IEEE13_Assets.dss"), {"underground or cable": 2, "a switch": 1}, 1),
        (("ieee13", "IEEE13_LineSpacing.dss"), {"a switch": 1}, 2),
        (("ckt5", "Master_ckt5.dss"), {"low voltage": 1379, "a busbar": 108, "cable, by its capacitance": 37}, 0),
        (("8500-Node", "Master-geometry.dss"), {"low voltage": 1177, "cable, by its capacitance": 111}, 9),
    ],
)
def test_every_line_is_accounted_for_and_currents_meet_placed_faults(monkeypatch, parts, left_out, unknown):
    path = outside_data("opendss", *parts) if parts else EXAMPLE
    network = read_network(path)
    monkeypatch.setattr(sources, "read_network", lambda _: network)
    inventory, source = inventory_of(path), network.sources[0]
    dss = engine_with(path, *(f"batchedit {kind}..* enabled=no" for kind in ("fault", "relay", "recloser", "fuse")))
    assert sorted(one.id for one in (*inventory.rows, *inventory.left_out)) == sorted(dss.Lines.AllNames())
    assert left_out.items() <= Counter(line.reason for line in inventory.left_out).items()
    assert sum(row.span is None for row in inventory.rows) == unknown
    for command in ("set maxiterations=500 maxcontroliter=200", "solve", "set controlmode=off"):
        dss.Text.Command(command)
    for name, count in (("one", 1), ("three", 3)):
        dss.Text.Command(f"new fault.{name} phases={count} bus1={source.bus} r=1e9")
    primaries = [(name, bus) for name, bus in source.buses.items() if 1e3 < bus.voltage < 1e4]
    for name, bus in primaries[1 :: len(primaries) // 15 + 1]:
        three_phase, line_to_line, _, ground = levels(bus, source.corrections)[0]
        for found, joints in ((ground, [(node, 0) for node in bus.nodes]), (line_to_line, combinations(bus.nodes, 2))):
            placed = (placed_current(dss, "one", f"bus1={name}.{start} bus2={name}.{end}") for start, end in joints)
            assert found == pytest.approx(max(placed, default=0), rel=0.02)
        if len(bus.nodes) == 3:
            assert three_phase == pytest.approx(
                placed_current(dss, "three", f"bus1={name}.1.2.3 bus2={name}.0.0.0"), rel=0.02
            )


@pytest.mark.parametrize(
    ("line", "fault", "ground_share"),
    [
        ("main-st", "bus1=school.1 bus2=school.2 r=0.001", 0),
        ("mill-rd", "bus1=junction.1 r=4", 1),
        ("quarry-rd", "bus1=summit.2 bus2=summit.3 r=0.001", 0),
    ],
)
def test_shots_are_timed_as_opendss_times_them(feeder, line, fault, ground_share):
    path = feeder("batchedit load..* enabled=no", "batchedit relay..* eventlog=yes")
    dss = engine_with(path, f"new fault.f phases=1 {fault}", "set controlmode=off", "solve")
    dss.Circuit.SetActiveElement("fault.f")
    current = dss.CktElement.CurrentsMagAng()[0]
    dss.Text.Command("solve mode=dynamic controlmode=time stepsize=0.0005 number=12000")
    events = (
        re.search(r"Sec=([\d.]+).*Element=(\S+),.*Action=(OPENED|CLOSED)", entry) for entry in dss.Solution.EventLog()
    )
    times = [0.0, *(float(event[1]) for event in events if event)]
    schedule = race(by_id(inventory_of(path))[line].span.zones[0].devices, current, ground_share, 60)
    assert schedule.durations == pytest.approx(
        [end - start for start, end in zip(times[::2], times[1::2], strict=True)], abs=0.003
    )
    assert schedule.reclose == pytest.approx(
        [end - start for start, end in zip(times[1::2], times[2::2], strict=False)], abs=0.003
    )


def test_a_span_carries_the_faults_beyond_it_and_the_table_gives_the_same_result(tmp_path):
    result = screen(EXAMPLE, model="rigid")
    rows = by_id(result._inventory)
    assert {zone.beyond for zone in rows["main-st"].span.zones} == {"", "recloser.ridge", "fuse.school", "fuse.farm"}
    assert [device.name for device in rows["farm-tap"].span.zones[0].devices] == [
        "fuse.farm",
        "recloser.ridge",
        "relay.breaker",
    ]
    assert [wire.name for wire in rows["farm-tap"].span.wires] == ["c", "n"]
    assert rows["creek"].span.length == pytest.approx(290 * 0.3048)
    assert rows["creek"].places[0] == pytest.approx((-108.2887, 44.1012), abs=1e-3)
    for name in ("spans.csv", "book.xlsx"):
        sources.write_span_table(EXAMPLE, None, None, tmp_path / name)
        assert screen(tmp_path / name, model="rigid").to_dict()["spans"] == result.to_dict()["spans"]


def test_a_script_runs_no_program_and_writes_no_file(feeder, tmp_path):
    victim = tmp_path / "model" / "keep.csv"
    path = feeder(
        f'export voltages "{victim}"', f'exp y "{victim}"', "save circuit dir=saved", "show voltages", "dump",
        f"set editor=touch datapath={tmp_path / 'made'} recorder=yes tracecontrol=yes querylog=yes demandinterval=yes",
        f"DOScmd touch {tmp_path / 'ran'}", f"dos touch {tmp_path / 'ran'}",
        f"fileedit {victim}", f"alignfile {victim}",
        "var @do=export", f'@do voltages "{victim}"', "redirect MORE\\inner", "new monitor.m line.creek 1 action=save",
        (
            "new loadshape.s npts=2 mult=[1 2] act=dblsave"
        ), "~ action=sngsave", "new energymeter.e line.creek action=zonedump",
        "new generator.g bus1=quarry kv=12.47 kw=1 debugt=yes userm=nothing.dll", "generator.g.debugtrace=yes",
        "batchedit generator..* debugtrace=yes", "solve mode=daily",
    )  # fmt: skip
    victim.write_text("mine", encoding="utf-8")
    (path.parent / "more").mkdir()
    (path.parent / "more" / "Inner.DSS").write_text("export currents ../keep.csv", encoding="utf-8")
    before = {file: file.is_file() and file.read_bytes() for file in tmp_path.rglob("*")}
    network = read_network(path)
    assert {file: file.is_file() and file.read_bytes() for file in tmp_path.rglob("*")} == before
    assert {
        "export": 4,
        "doscmd": 2,
        "property debugtrace": 3,
        "property usermodel": 1,
    }.items() <= network.skipped.items()


def test_a_property_given_by_position_is_checked_too(feeder):
    network = read_network(feeder("new generator.g bus1=quarry kv=12.47 kw=1 d=1 library.dll data"))
    assert {"property usermodel", "property userdata"} <= set(network.skipped)


def test_lines_are_split_as_opendss_splits_them():
    assert pairs('New Line.a Bus1 = x.1,y  r1=(1 2 +) wires=[a b] like="q r"// gone') == [
        ("", "New"), ("", "Line.a"), ("bus1", "x.1"), ("", "y"), ("r1", "1 2 +"), ("wires", "a b"), ("like", "q r"),
    ]  # fmt: skip
    assert pairs("wire=1/0_ACSR!gone") == [("wire", "1/0_ACSR")]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("redirect missing.dss", 'no file "missing.dss"'),
        ("redirect Master.dss", "in a circle"),
        ("reduce", "Save Circuit"),
        ("nwe line.x", 'not a command. Did you mean "new"'),
        ("new line.x bus1=a bus2=b lenght=3", 'Did you mean "length"'),
        ("new line.x bus1=a bus2=b geometry=absent", "OpenDSS refuses it"),
    ],
)
def test_a_bad_script_is_refused_with_its_file_and_line(feeder, line, message):
    path = feeder(line)
    with pytest.raises(InputError, match=message) as refusal:
        read_network(path)
    assert refusal.value.problems[0].key == f"line {len(path.read_text(encoding='utf-8').splitlines())}"


def test_disabled_devices_and_the_assumed_breaker(feeder):
    every = [f"batchedit {kind}..* enabled=no" for kind in ("relay", "recloser", "fuse")]
    kept = inventory_of(feeder(*every))
    assert by_id(kept)["ridge-rd"].device == "recloser.ridge" and "disables every device" in kept.warnings[0]
    assert by_id(inventory_of(feeder("disable recloser.ridge")))["ridge-rd"].device == "relay.breaker"
    own = '[feeder]\ndisabled_devices = "ignore"\n[devices."Assumed Breaker"]\ncurve = "U3"\npickup = "300 A"\n'
    (zone,) = by_id(inventory_of(feeder(*every, settings=own)))["ridge-rd"].span.zones
    assert zone.devices[0].phase.slow.pickup == 300


@pytest.mark.parametrize(
    ("ratings", "further", "device"),
    [
        ((10, 10, 10), "", "fuse.p1"),
        ((10, 200, 200), "", "recloser.ridge"),
        ((10, 10, 10), "new line.bypass summit b switch=y", "recloser.ridge"),
        ((10, 10, 10), "batchedit fuse.p. switchedobj=line.farm-tap", "recloser.ridge"),
    ],
)
def test_a_device_counts_only_if_it_stops_every_fault_beyond_it(feeder, ratings, further, device):
    switches = [f"new line.p{node} summit.{node} b.{node} phases=1 switch=y" for node in (1, 2, 3)]
    fuses = [f"new fuse.p{node} line.p{node} ratedcurrent={rating}" for node, rating in enumerate(ratings, 1)]
    inventory = inventory_of(feeder(*switches, *fuses, further, "new line.x like=creek bus1=b bus2=end"))
    assert (by_id(inventory)["x"].device, by_id(inventory)["x"].span.length) == (device, pytest.approx(290 * 0.3048))
    assert any("No credit" in warning for warning in inventory.warnings) == (device != "fuse.p1")
    beyond = {zone.beyond: zone for zone in by_id(inventory)["quarry-rd"].span.zones}
    assert device != "fuse.p1" or (beyond[device].phases == ("a", "b", "c") and min(beyond[device].available) > 1000)


def test_storage_odd_intervals_and_unknown_units_warn(feeder):
    lines = (
        "new storage.s bus1=quarry kv=12.47",
        "edit relay.breaker shots=3 recloseintervals=[0 15]",
        "edit line.creek units=feet",
    )
    inventory = inventory_of(feeder(*lines, "edit recloser.ridge groundfast=a groundtrip=150"))
    assert all(word in " ".join(inventory.warnings) for word in ("storage", "taken as 0.3 s", '"feet"'))
    recloser, breaker = by_id(inventory)["ridge-rd"].span.zones[0].devices
    assert breaker.phase.reclose == (0.3, 15) and recloser.ground.fast


def test_a_line_without_geometry_is_not_clear_until_the_settings_describe_it(feeder):
    lines = (
        "new linecode.old r1=0.3 x1=0.6 r0=0.7 x0=1.9 c1=16 units=mi",
        "new line.x summit end linecode=old length=0.1",
    )
    assert "[feeder.line_codes]" in by_id(inventory_of(feeder(*lines)))["x"].reason
    settings = '[feeder.line_codes]\nOld = { conductor = "Raven", structure = "flat-8ft" }'
    assert by_id(inventory_of(feeder(*lines, settings=settings)))["x"].span.length == pytest.approx(0.05 * MILE)


def test_open_lines_a_line_drawn_backward_and_a_second_source(feeder):
    opened = inventory_of(feeder("open line.ridge-rd 2"))
    assert {line.id for line in opened.left_out if "not energised" in line.reason} == {"quarry-rd", "farm-tap"}
    assert (
        by_id(inventory_of(feeder("edit line.mill-rd bus1=junction bus2=bridge")))["mill-rd"]
        == by_id(inventory_of(EXAMPLE))["mill-rd"]
    )
    rows = by_id(inventory_of(feeder("new vsource.dg bus1=summit basekv=12.47 Z1=[1 6] Z0=[1 6]")))
    assert 900 < rows["quarry-rd from vsource.dg"].span.zones[0].available[0] < 7200 / 6


@pytest.mark.parametrize(
    ("name", "inches", "ohms_per_mile", "expected"),
    [
        ("4_0_acsr", 0.563, 0.592, "Penguin"),
        ("acsr_556_5", 0.927, 0.186, "Dove"),
        ("al_#2_7str", 0.292, 1.55, "Iris"),
        ("wire7", 0.292, 0.86, "#2 Cu 7-strand"),
        ("336_acsr", 0.398, 0.9, "Azusa"),  # the name is wrong, so the lightest of its size
    ],
)
def test_wires_are_matched_to_the_catalog(name, inches, ohms_per_mile, expected):
    assert match_wire(WireData(name, inches * INCH, ohms_per_mile / MILE, False)).name.endswith(expected)
