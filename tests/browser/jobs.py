"""Getting to a job's page."""

from services.contracts.contract import contracts


def open_job(browser, cluster, request):
    job = cluster.job(cluster.submit(request), wait=60)
    browser.go(f"{cluster.url}/jobs/{job['id']}")
    browser.sees(job["id"])
    browser.sees("Details")
    return job


def example(kind, name):
    return contracts()[kind].examples[name].request(kind)


def submitted(browser, cluster):
    """Press Submit, and return the job that it made, with its result and its request."""
    browser.press("Submit")
    browser.sees("result.json")
    job_id = browser.driver.current_url.rpartition("/")[2]
    return {**cluster.job(job_id, wait=0), "request": cluster.http.get(f"/v1/jobs/{job_id}/request").json()}
