"""Boundary files as they are published: layers, zips, code pages and keys that repeat."""

import zipfile

import geopandas
import pytest
from shapely import box

from inventory.errors import Findings, InputError
from inventory.spatial.boundaries import BoundaryFile, user_shapes

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def write(path, wests=None, options=None, **fields):
    wests = wests or range(len(next(iter(fields.values()))))
    path.parent.mkdir(parents=True, exist_ok=True)
    frame = geopandas.GeoDataFrame(fields, geometry=[box(x, 0, x + 1, 1) for x in wests], crs=4326)
    frame.to_file(path, **options or {})
    return path


def read(path, **settings):
    findings = Findings()
    shapes, names = user_shapes(BoundaryFile(file=path, **settings), findings)
    return list(shapes.index), [own.code for own in findings if own.level == "warning"], names


@pytest.mark.parametrize(
    ("wests", "fields", "warns"),
    [
        ([0, 15, 3], {"region": "AAB", "code": "123"}, True),
        ([0, 1.5, 3], {"region": "AAB", "code": "123"}, True),
        ([0, 1, 2], {"region": "AAB", "state": "NSS"}, True),
        ([0, 40, 3], {"region": "AAB"}, True),
        ([0, 1, 2], {"region": ["-99", "-99", "B"]}, True),
        ([0, 1.5, 3], {"region": "AAB"}, False),
        ([0, 1.5, 3], {"region": "AAB", "island": "xyz"}, False),
        ([0, 40, 3], {"region": "AAB", "code": "112", "OBJECTID": [1, 2, 3], "km2": [1.5, 2.5, 3.5]}, False),
        ([0, 1, 2, 3], {"region": "AABB", "district": "wxyz", "code": "1212"}, False),
        ([179, -180, 3], {"region": "AAB", "island": "xyz"}, False),
    ],
)
def test_one_key_on_several_features(tmp_path, wests, fields, warns):
    path = write(tmp_path / "b.geojson", wests, **{name: list(own) for name, own in fields.items()})
    assert read(path)[1] == ["boundaries-key-twice"] * warns


def test_features_with_a_placeholder_go_by_their_names(tmp_path):
    path = write(tmp_path / "b.geojson", region=["-99", "-99", "ESP"], name=["France", "Norway", "Spain"])
    assert read(path, name_field="name")[:2] == (["France", "Norway", "ESP"], ["boundaries-key-twice"])
    assert read(path, name_field="name", names="world")[0] == ["FRA", "NOR", "ESP"]


def test_layers(tmp_path):
    path = write(tmp_path / "b.gpkg", options={"layer": "nation"}, name=["X"])
    write(path, options={"layer": "states"}, region=["A", "B"])
    assert read(path)[:2] == (["A", "B"], [])
    write(path, options={"layer": "towns"}, region=["a1", "a2", "b1"])
    with pytest.raises(InputError, match=r"states, towns all have 'region'.*layer ="):
        read(path)
    assert read(path, layer="towns")[0] == ["a1", "a2", "b1"]
    with pytest.raises(InputError, match="Did you mean 'towns'"):
        read(path, layer="town")
    with pytest.raises(InputError, match=r"nation \(name\), states \(region\)"):
        read(path, field="key")


def test_the_first_layer_is_the_default_but_a_rival_is_reported(tmp_path):
    path = write(tmp_path / "b.gpkg", options={"layer": "y2010"}, region=["A", "B"])
    write(path, options={"layer": "y2020"}, region=["A", "B", "C"])
    regions, warnings, names = read(path)
    assert (regions, warnings) == (["A", "B"], ["boundaries-key-twice"])
    assert "y2020" in names.advice("C")


def zipped(folder):
    with zipfile.ZipFile(path := folder.with_suffix(".zip"), "w") as archive:
        for file in folder.rglob("*.*"):
            archive.write(file, file.relative_to(folder))
        archive.writestr("__MACOSX/x/._b.shp", "junk")
        archive.writestr("metadata.json", "{}")
    return path


@pytest.mark.parametrize("member", ["b.shp", "x/y z/b.shp", "x/b.gpkg", "b.geojson"])
def test_a_zip_with_one_set_of_shapes(tmp_path, member):
    write(tmp_path / "all" / member, region=["A", "B"])
    assert read(zipped(tmp_path / "all"))[:2] == (["A", "B"], [])


def test_a_zip_with_two_asks_which(tmp_path):
    write(tmp_path / "all/old/b.shp", region=["A"])
    write(tmp_path / "all/new/b.shp", region=["B"])
    with pytest.raises(InputError, match="layer ="):
        read(path := zipped(tmp_path / "all"))
    assert read(path, layer="new/b")[0] == ["B"]


@pytest.mark.parametrize(
    ("encoding", "field", "keys", "setting"),
    [
        ("utf-8", "region", ["Kömlő", "Łódź"], None),
        ("gbk", "名称", ["东河县", "西山区"], None),
        ("cp1252", "region", ["Zürich", "Genève"], None),
        ("cp1251", "region", ["Тверь", "Омск"], "cp1251"),
        ("cp1250", "region", ["Kömlő", "Łódź"], "cp1250"),
    ],
)
def test_a_shapefile_that_does_not_state_its_encoding(tmp_path, encoding, field, keys, setting):
    path = write(tmp_path / "all/x/b.shp", options={"encoding": encoding}, **{field: keys})
    assert read(path, field=field)[0] == keys
    path.with_suffix(".cpg").unlink()
    for own in (path, zipped(tmp_path / "all")):
        assert read(own, field=field, encoding=setting)[:2] == (keys, [])


def test_a_wrong_cpg_file_is_refused_and_overruled(tmp_path):
    path = write(tmp_path / "b.shp", options={"encoding": "gbk"}, region=["东河县", "西山区"])
    path.with_suffix(".cpg").write_text("UTF-8")
    with pytest.raises(InputError, match="encoding ="):
        read(path)
    assert read(path, encoding="gbk")[0] == ["东河县", "西山区"]


def test_geojson_in_a_code_page(tmp_path):
    path = write(tmp_path / "b.geojson", region=["东河县", "西山区"])
    path.write_bytes(path.read_text("utf-8").encode("gbk"))
    assert read(path)[0] == ["东河县", "西山区"]
