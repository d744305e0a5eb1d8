def test_a_second_run_replaces_its_own_pictures_and_does_not_read_them(run, tmp_path):
    (folder := tmp_path / "notes").mkdir()
    (folder / "a.inkml").write_text("<ink><trace>0 0, 120 0, 120 50, 0 50, 0 0</trace></ink>")
    for format in ("svg", "svg", "json"):
        assert run("recognize", folder, "--out-dir", folder, "--format", format, "--no-text")[0] == 0
    assert sorted(path.name for path in folder.iterdir()) == ["a.inkml", "a.json", "a.svg"]
