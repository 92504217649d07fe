<?xml version="1.0" encoding="UTF-8"?>
<TrustServiceStatusList xmlns="http://uri.etsi.org/02231/v2#" xmlns:add="http://uri.etsi.org/02231/v2/additionaltypes#" xmlns:q="http://uri.etsi.org/TrstSvc/SvcInfoExt/eSigDir-1999-93-EC-TrustedList/#" xmlns:xades="http://uri.etsi.org/01903/v1.3.2#" Id="list" TSLTag="http://uri.etsi.org/19612/TSLTag">
<SchemeInformation><TSLVersionIdentifier>5</TSLVersionIdentifier>
<TSLSequenceNumber>1</TSLSequenceNumber>
<TSLType>http://uri.etsi.org/TrstSvc/TrustedList/TSLType/EUgeneric</TSLType>
<SchemeOperatorName><Name xml:lang="fr">Autorité de contrôle</Name><Name xml:lang="en">Supervisory Body</Name></SchemeOperatorName>
<SchemeInformationURI><URI xml:lang="en">https://lists.example/notice.html</URI></SchemeInformationURI>
<SchemeTerritory>BE</SchemeTerritory>
<PointersToOtherTSL></PointersToOtherTSL>
<ListIssueDateTime>2020-01-01T00:00:00Z</ListIssueDateTime>
<NextUpdate><dateTime>2061-01-01T00:00:00Z</dateTime>
</NextUpdate>
</SchemeInformation>
<TrustServiceProviderList><TrustServiceProvider><TSPInformation><TSPName><Name xml:lang="en">Example Archive</Name></TSPName>
</TSPInformation>
<TSPServices><TSPService><ServiceInformation><ServiceTypeIdentifier>http://uri.etsi.org/TrstSvc/Svctype/CA/QC</ServiceTypeIdentifier>
<ServiceName><Name xml:lang="en">Example CA/QC</Name></ServiceName>
<ServiceDigitalIdentity><DigitalId><X509Certificate>MIIBszCCAVmgAwIBAgIEAQAAAjAKBggqhkjOPQQDAjArMRgwFgYDVQQKDA9FeGFtcGxlIEFyY2hpdmUxDzANBgNVBAMMBlJvb3QgMTAgFw0wMDAxMDEwMDAwMDBaGA8yMDYxMDEwMTAwMDAwMFowMTEYMBYGA1UECgwPRXhhbXBsZSBBcmNoaXZlMRUwEwYDVQQDDAxJc3N1aW5nIENBIDIwWTATBgcqhkjOPQIBBggqhkjOPQMBBwNCAASYs1SR/LVUmF64A/89yC75b1spNJiV9AqI8d4wzbP/sP9KUWdm4xYDfH2SAJCS99ShO42MBCbOD9bYLSGwArpfo2MwYTAPBgNVHRMBAf8EBTADAQH/MA4GA1UdDwEB/wQEAwIBBjAdBgNVHQ4EFgQUvgiHqDokpO7mexoZakK/+NXRSk8wHwYDVR0jBBgwFoAU7iBlosK/1CHK9M45lJgHSJPhWBUwCgYIKoZIzj0EAwIDSAAwRQIgTIr6sgyV/hW0Xm3dDSCTLqHgdhB7XPmGkhtsb7htODcCIQCaUT34fcEzIkozIotQqV0V44kfqc0gnDoC7QH+WuTU9A==</X509Certificate>
</DigitalId>
</ServiceDigitalIdentity>
<ServiceStatus>http://uri.etsi.org/TrstSvc/TrustedList/Svcstatus/granted</ServiceStatus>
<StatusStartingTime>2000-01-01T00:00:00Z</StatusStartingTime>
<ServiceInformationExtensions><Extension Critical="true"><AdditionalServiceInformation><URI xml:lang="en">http://uri.etsi.org/TrstSvc/TrustedList/SvcInfoExt/ForeSignatures</URI></AdditionalServiceInformation>
</Extension><Extension Critical="true"><AdditionalServiceInformation><URI xml:lang="en">http://uri.etsi.org/TrstSvc/TrustedList/SvcInfoExt/ForeSeals</URI></AdditionalServiceInformation>
</Extension></ServiceInformationExtensions>
</ServiceInformation>
<ServiceHistory></ServiceHistory>
</TSPService>
</TSPServices>
</TrustServiceProvider>
</TrustServiceProviderList>
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignedInfo xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/><ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha256"/><ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms>
<ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>ED2NmrZZjxlFXwCnnnVrAcBgSHclE9c20B/06Umz7hQ=</ds:DigestValue>
</ds:Reference></ds:SignedInfo><ds:SignatureValue>hgZZYuZyIbkfcS5xSsymunmT3IZ19aNgrnnLfDBhdZ29tpoqlTFCgn0yBZ+2HOElCptA0dQ3nvPdIXXrp8Xqyw==</ds:SignatureValue>
<ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIIBsDCCAVagAwIBAgIEAQAABTAKBggqhkjOPQQDAjAuMRgwFgYDVQQKDA9FeGFtcGxlIEFyY2hpdmUxEjAQBgNVBAMMCVNjYW5uZXIgNTAgFw0wMDAxMDEwMDAwMDBaGA8yMDYxMDEwMTAwMDAwMFowLjEYMBYGA1UECgwPRXhhbXBsZSBBcmNoaXZlMRIwEAYDVQQDDAlTY2FubmVyIDUwWTATBgcqhkjOPQIBBggqhkjOPQMBBwNCAATsZVHnXkNytpB+bfLRk6VbiEMRaDNMqlu1h8WXaTtJHsuIKf2Xwp04it5CSBovq/sBf+ODrjgVTWyDDpgDCuD2o2AwXjAMBgNVHRMBAf8EAjAAMA4GA1UdDwEB/wQEAwIGwDAdBgNVHQ4EFgQUQnB9DFTDl7G2+iCrVbK1d8QO9rYwHwYDVR0jBBgwFoAUQnB9DFTDl7G2+iCrVbK1d8QO9rYwCgYIKoZIzj0EAwIDSAAwRQIhAKkNJGfcCpl7wxfQCvK84t4XHpq/gJuChY8+rdMV6DBDAiAl0H98fu0taGviZTSghWO0wcgvu4sEBUE8ha56AW0duQ==</ds:X509Certificate>
</ds:X509Data>
</ds:KeyInfo>
</ds:Signature></TrustServiceStatusList>
