"""The settings of each student's own server."""

c = get_config()  # noqa: F821 (Jupyter provides it)

c.VoilaConfiguration.template = "drlib"
c.MappingKernelManager.cull_idle_timeout = 1800  # kernels of closed tabs only
c.ServerApp.shutdown_no_activity_timeout = 3600
