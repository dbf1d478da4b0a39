"""The server's downloads, which its threads make."""

from cellweb.hosts.server.plain_gif import plain_gif
from cellweb.live.exports import Export
from cellweb.live.run import LiveRun
from cellweb.model.schema import Model
from cellweb.ui.services import Services
from cellweb.ui.simulate.downloads import STOPPED, Downloads, Progress
from cellweb.ui.simulate.messages import Message


def _web_page(model: Model) -> bytes:
    """The server never fetches the runtime itself."""
    from cellweb.hosts.browser.runtime.building import is_built
    from cellweb.hosts.browser.site.building import single_file

    if not is_built():
        raise ValueError(
            "A web page needs the browser's runtime, which has not been fetched yet. On the computer that runs "
            "cellweb, run “cellweb site my-site” once, and then save it again."
        )
    return single_file(model)


class QueuedDownloads(Downloads):
    def __init__(self, services: Services) -> None:
        self._services = services

    def file(self, run: LiveRun, message: Message) -> bytes | Export:
        if message.command.name == "animation":
            return plain_gif(run, message.view.field_in(run.model), message.view.layers)
        if message.command.name == "page":
            return _web_page(run.model)
        return super().file(run, message)

    def start(self, export: Export) -> str:
        from cellweb.hosts.server.export_job import ExportJob  # it loads the compiler

        return self._services.jobs.submit(ExportJob(export))

    def follow(self, name: str, cancel: bool) -> Progress | bytes:
        jobs = self._services.jobs
        status = jobs.cancel(name) if cancel else jobs.status(name)
        if status and status.state == "running":
            return {"done": status.done, "total": status.total}
        if status and (content := getattr(status.experiment, "content", None)):
            return bytes(content)
        return {"error": (status and status.message) or STOPPED}
