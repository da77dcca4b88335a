"""What an archive should hold after each command, as a plain list of versions."""

from dataclasses import dataclass


def is_within(path, folder):
    return f"{path}/".startswith(f"{folder}/")


@dataclass(frozen=True)
class Content:
    kind: str
    data: bytes
    members: tuple = ()  # of a zip file, each a name and its bytes


@dataclass(eq=False)
class Version:
    path: str
    content: Content
    container: str | None = None
    is_live: bool = True  # or was, when it was removed
    is_removed: bool = False


def members_on_disk(files):
    """Each member's path, container and content."""
    return [
        (f"{path}/{name}", path, Content("text", data))
        for path, content in files.items()
        for name, data in content.members
    ]


class Model:
    def __init__(self):
        self.versions = []  # the oldest first

    def kept(self):
        return [each for each in self.versions if not each.is_removed]

    def live(self):
        return {each.path: each for each in self.kept() if each.is_live}

    def files(self):
        return {path: each.content for path, each in self.live().items() if not each.container}

    def history(self, path):
        return [each.content.data for each in reversed(self.kept()) if each.path == path]

    def _store(self, path, container, content):
        old = self.live().get(path)
        if not old or (old.container, old.content) != (container, content):
            self.versions.append(Version(path, content, container))
            if old:
                old.is_live = False

    def _retire_members(self):
        """Those that the live version of their container does not hold."""
        held = members_on_disk(self.files())
        for each in self.live().values():
            each.is_live = not each.container or (each.path, each.container, each.content) in held

    def update(self, on_disk, prune):
        for path, content in on_disk.items():
            self._store(path, None, content)
        for gone in self.files().keys() - on_disk.keys() if prune else ():
            for each in self.kept():
                each.is_removed = (each.container or each.path) == gone
        for member in members_on_disk(on_disk):
            self._store(*member)
        self._retire_members()

    def removable(self, path):
        return [each for each in self.kept() if is_within(each.container or each.path, path)]

    def undelete(self):
        removed = [each for each in self.versions if each.is_removed]
        taken, revived = self.live().keys(), {}
        for path in sorted({each.path for each in removed} - taken):
            held = members_on_disk({each.path: each.content for each in revived.values()})
            for each in removed:
                is_held = not each.container or (path, each.container, each.content) in held
                if each.path == path and each.is_live and is_held:
                    revived[path] = each
        for each in removed:
            each.is_removed, each.is_live = False, revived.get(each.path) is each
        self.versions.sort(key=lambda each: each.is_live)

    def compact(self, drop_old):
        self.versions = [each for each in self.kept() if each.is_live or not drop_old]
