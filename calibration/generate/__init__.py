"""The pipeline side: config, sampling plan, jobs and fits. The only importer of fem and meshes."""
