<?xml version="1.0" encoding="UTF-8"?>
<TrustServiceStatusList xmlns="http://uri.etsi.org/02231/v2#" xmlns:add="http://uri.etsi.org/02231/v2/additionaltypes#" xmlns:q="http://uri.etsi.org/TrstSvc/SvcInfoExt/eSigDir-1999-93-EC-TrustedList/#" xmlns:xades="http://uri.etsi.org/01903/v1.3.2#" Id="list" TSLTag="http://uri.etsi.org/19612/TSLTag">
<SchemeInformation><TSLVersionIdentifier>5</TSLVersionIdentifier>
<TSLSequenceNumber>1</TSLSequenceNumber>
<TSLType>http://uri.etsi.org/TrstSvc/TrustedList/TSLType/EUgeneric</TSLType>
<SchemeOperatorName><Name xml:lang="fr">Autorité de contrôle</Name><Name xml:lang="en">Supervisory Body</Name></SchemeOperatorName>
<SchemeInformationURI><URI xml:lang="en">https://lists.example/notice.html</URI></SchemeInformationURI>
<SchemeTerritory>BE</SchemeTerritory>
<PointersToOtherTSL/>
<ListIssueDateTime>2023-01-01T00:00:00Z</ListIssueDateTime>
<NextUpdate><dateTime>2061-01-01T00:00:00Z</dateTime>
</NextUpdate>
</SchemeInformation>
<TrustServiceProviderList><TrustServiceProvider><TSPInformation><TSPName><Name xml:lang="en">Example Archive</Name></TSPName>
</TSPInformation>
<TSPServices><TSPService><ServiceInformation><ServiceTypeIdentifier>http://uri.etsi.org/TrstSvc/Svctype/CA/QC</ServiceTypeIdentifier>
<ServiceName><Name xml:lang="en">Example CA/QC</Name></ServiceName>
<ServiceDigitalIdentity><DigitalId><X509Certificate>MIIBszCCAVmgAwIBAgIEAQAAAjAKBggqhkjOPQQDAjArMRgwFgYDVQQKDA9FeGFtcGxlIEFyY2hpdmUxDzANBgNVBAMMBlJvb3QgMTAgFw0wMDAxMDEwMDAwMDBaGA8yMDYxMDEwMTAwMDAwMFowMTEYMBYGA1UECgwPRXhhbXBsZSBBcmNoaXZlMRUwEwYDVQQDDAxJc3N1aW5nIENBIDIwWTATBgcqhkjOPQIBBggqhkjOPQMBBwNCAAS7HS3me9K9Mh87yzhWK+I1NtbOQ6FRk1WQRc9mfQdg3eXsNUVMB3Kzms0GiWTz2ZsYIfS4HldGuKfSyt97zjCho2MwYTAPBgNVHRMBAf8EBTADAQH/MA4GA1UdDwEB/wQEAwIBBjAdBgNVHQ4EFgQUhHtseePuvLHv/1XyEj5vqN13iRIwHwYDVR0jBBgwFoAU1Lm5FE2Gu73G54D/TQpLBjH3fiEwCgYIKoZIzj0EAwIDSAAwRQIhAIKHa5Nsc9lFU9kwsSA05PvXAEWQJKsb4MZTHoZAiGovAiAvFt79mtpyi1ITVKJelW7DFWARNb5uU3QG212av2hijQ==</X509Certificate>
</DigitalId>
</ServiceDigitalIdentity>
<ServiceStatus>http://uri.etsi.org/TrstSvc/TrustedList/Svcstatus/withdrawn</ServiceStatus>
<StatusStartingTime>2022-01-01T00:00:00Z</StatusStartingTime>
<ServiceInformationExtensions><Extension Critical="true"><AdditionalServiceInformation><URI xml:lang="en">http://uri.etsi.org/TrstSvc/TrustedList/SvcInfoExt/ForeSignatures</URI></AdditionalServiceInformation>
</Extension><Extension Critical="true"><AdditionalServiceInformation><URI xml:lang="en">http://uri.etsi.org/TrstSvc/TrustedList/SvcInfoExt/ForeSeals</URI></AdditionalServiceInformation>
</Extension></ServiceInformationExtensions>
</ServiceInformation>
<ServiceHistory><ServiceHistoryInstance><ServiceTypeIdentifier>http://uri.etsi.org/TrstSvc/Svctype/CA/QC</ServiceTypeIdentifier>
<ServiceName><Name xml:lang="en">Example CA/QC</Name></ServiceName>
<ServiceDigitalIdentity/>
<ServiceStatus>http://uri.etsi.org/TrstSvc/TrustedList/Svcstatus/granted</ServiceStatus>
<StatusStartingTime>2000-01-01T00:00:00Z</StatusStartingTime>
<ServiceInformationExtensions><Extension Critical="true"><AdditionalServiceInformation><URI xml:lang="en">http://uri.etsi.org/TrstSvc/TrustedList/SvcInfoExt/ForeSignatures</URI></AdditionalServiceInformation>
</Extension><Extension Critical="true"><AdditionalServiceInformation><URI xml:lang="en">http://uri.etsi.org/TrstSvc/TrustedList/SvcInfoExt/ForeSeals</URI></AdditionalServiceInformation>
</Extension></ServiceInformationExtensions>
</ServiceHistoryInstance>
</ServiceHistory>
</TSPService>
</TSPServices>
</TrustServiceProvider>
</TrustServiceProviderList>
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#" Id="signature"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/><ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha256"/><ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms>
<ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>iOcALNe96MwAoFXRDiVrPjpLL1/YlIeteLKR+uxc7Es=</ds:DigestValue></ds:Reference><ds:Reference URI="#properties"><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms>
<ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>+p2boJSoY6v9lN8Az0TgW6KFEaJqbVheXlNS78lc5kc=</ds:DigestValue></ds:Reference></ds:SignedInfo>
<ds:SignatureValue>xXTZLNPEfDM/uI5XiJkqoKcMMDWtOlIUlIrYPmJPsluPOk3iPlX4rSafKHhSquCN
4LLsSIUeAM3p0wa4qWyHSQ==</ds:SignatureValue><ds:KeyInfo><ds:KeyName>signer</ds:KeyName>
<ds:X509Data>
<ds:X509Certificate>MIIBsDCCAVagAwIBAgIEAQAABTAKBggqhkjOPQQDAjAuMRgwFgYDVQQKDA9FeGFt
cGxlIEFyY2hpdmUxEjAQBgNVBAMMCVNjYW5uZXIgNTAgFw0wMDAxMDEwMDAwMDBa
GA8yMDYxMDEwMTAwMDAwMFowLjEYMBYGA1UECgwPRXhhbXBsZSBBcmNoaXZlMRIw
EAYDVQQDDAlTY2FubmVyIDUwWTATBgcqhkjOPQIBBggqhkjOPQMBBwNCAAQWv/dN
h/xZteCdYxZysxs2s4/CIRPQmCobDTOPwqUKi3HbWcVQfA6w4T6MJrErVYMS0zu2
cH3IYTo4YIKAC6y0o2AwXjAMBgNVHRMBAf8EAjAAMA4GA1UdDwEB/wQEAwIGwDAd
BgNVHQ4EFgQUdFMgdv+L70gElr5EFWO+54dXB98wHwYDVR0jBBgwFoAUdFMgdv+L
70gElr5EFWO+54dXB98wCgYIKoZIzj0EAwIDSAAwRQIhAIHnn9TX0XxWjyXPIxNs
AB99sxZRy5GrhgDSdquHd1WsAiA6gNdj+42TU89d1Ripd6VV7k4O8GHEPnIfbc5d
m99zwg==
</ds:X509Certificate>
</ds:X509Data></ds:KeyInfo>
<ds:Object><xades:QualifyingProperties xmlns:xades="http://uri.etsi.org/01903/v1.3.2#" Target="#signature"><xades:SignedProperties Id="properties"><xades:SignedSignatureProperties><xades:SigningTime>2020-01-01T00:00:00Z</xades:SigningTime>
</xades:SignedSignatureProperties>
</xades:SignedProperties></xades:QualifyingProperties></ds:Object>
</ds:Signature></TrustServiceStatusList>
