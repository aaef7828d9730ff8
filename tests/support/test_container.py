import math

import pytest

from wwsvm_core.support import container
from wwsvm_core.support.errors import InputError
from wwsvm_core.support.memory import require_memory

MACHINES = {
    "version 2, limited by an outer group": {
        "proc/self/cgroup": "0::/pod/app\n",
        "sys/fs/cgroup/pod/app/memory.max": "max\n",
        "sys/fs/cgroup/pod/memory.max": "500000000\n",
        "sys/fs/cgroup/pod/memory.current": "450000000\n",
        "sys/fs/cgroup/pod/memory.stat": "anon 300000000\nactive_file 50000000\ninactive_file 100000000\n",
    },
    "version 1, with its own group mounted as the root": {
        "proc/self/cgroup": "5:cpu,cpuacct:/docker/a\n4:memory:/docker/a\n",
        "sys/fs/cgroup/memory/memory.limit_in_bytes": "500000000\n",
        "sys/fs/cgroup/memory/memory.usage_in_bytes": "450000000\n",
        "sys/fs/cgroup/memory/memory.stat": "total_inactive_file 150000000\n",
    },
}


@pytest.mark.parametrize("machine", MACHINES)
def test_a_containers_limit_counts_and_its_file_cache_is_free(machine, tmp_path, monkeypatch):
    for name, content in MACHINES[machine].items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
    monkeypatch.setattr(container, "ROOT", tmp_path)
    require_memory(190e6, "This", "")
    with pytest.raises(InputError, match="200 MB is free"):
        require_memory(210e6, "This", "")


def test_other_systems_have_no_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(container, "ROOT", tmp_path)
    assert container.free_in_container() == math.inf
