import pytest

from solvers.runtime import container, limits

GB = 2**30


@pytest.fixture
def cgroups(tmp_path, monkeypatch):
    def lay_out(membership, files):
        (tmp_path / "membership").write_text(membership)
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(content + "\n")
        monkeypatch.setattr(container, "_MEMBERSHIP", tmp_path / "membership")
        monkeypatch.setattr(container, "_MOUNT", tmp_path)

    return lay_out


@pytest.mark.parametrize(
    ("membership", "files", "caps"),
    [
        ("0::/", {"memory.max": "max", "cpu.max": "max 100000"}, (None, None)),
        ("0::/", {"memory.max": str(GB), "cpu.max": "150000 100000"}, (GB, 2)),
        ("0::/job/step", {"job/memory.max": str(GB), "job/step/memory.max": "max"}, (GB, None)),
        (
            "4:memory:/docker/1\n2:cpu,cpuacct:/docker/1",
            {
                "memory/memory.limit_in_bytes": str(GB),
                "cpu,cpuacct/cpu.cfs_quota_us": "50000",
                "cpu,cpuacct/cpu.cfs_period_us": "100000",
            },
            (GB, 1),
        ),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, (None, None)),
        ("", {}, (None, None)),
    ],
)
def test_caps_of_both_cgroup_versions(cgroups, membership, files, caps):
    cgroups(membership, files)
    assert (container.memory_cap(), container.cpu_cap()) == caps


def test_the_default_memory_limit_is_half_the_cap(cgroups, monkeypatch):
    cgroups("0::/", {"memory.max": str(GB)})
    monkeypatch.setattr(limits, "_installed", limits._installed.__wrapped__)
    with pytest.raises(limits.LimitError, match="memory limit of 512 MB"):
        limits.Budget().reserve(GB)
