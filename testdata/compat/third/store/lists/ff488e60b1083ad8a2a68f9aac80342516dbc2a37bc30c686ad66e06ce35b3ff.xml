<?xml version="1.0" encoding="UTF-8"?>
<TrustServiceStatusList xmlns="http://uri.etsi.org/02231/v2#" xmlns:add="http://uri.etsi.org/02231/v2/additionaltypes#" xmlns:q="http://uri.etsi.org/TrstSvc/SvcInfoExt/eSigDir-1999-93-EC-TrustedList/#" xmlns:xades="http://uri.etsi.org/01903/v1.3.2#" Id="list" TSLTag="http://uri.etsi.org/19612/TSLTag">
<SchemeInformation><TSLVersionIdentifier>5</TSLVersionIdentifier>
<TSLSequenceNumber>7</TSLSequenceNumber>
<TSLType>http://uri.etsi.org/TrstSvc/TrustedList/TSLType/EUlistofthelists</TSLType>
<SchemeOperatorName><Name xml:lang="fr">Autorité de contrôle</Name><Name xml:lang="en">Supervisory Body</Name></SchemeOperatorName>
<SchemeInformationURI><URI xml:lang="en">https://lists.example/notice.html</URI></SchemeInformationURI>
<SchemeTerritory>EU</SchemeTerritory>
<PointersToOtherTSL><OtherTSLPointer><ServiceDigitalIdentities><ServiceDigitalIdentity><DigitalId><X509Certificate>MIIBsDCCAVagAwIBAgIEAQAABTAKBggqhkjOPQQDAjAuMRgwFgYDVQQKDA9FeGFtcGxlIEFyY2hpdmUxEjAQBgNVBAMMCVNjYW5uZXIgNTAgFw0wMDAxMDEwMDAwMDBaGA8yMDYxMDEwMTAwMDAwMFowLjEYMBYGA1UECgwPRXhhbXBsZSBBcmNoaXZlMRIwEAYDVQQDDAlTY2FubmVyIDUwWTATBgcqhkjOPQIBBggqhkjOPQMBBwNCAATsZVHnXkNytpB+bfLRk6VbiEMRaDNMqlu1h8WXaTtJHsuIKf2Xwp04it5CSBovq/sBf+ODrjgVTWyDDpgDCuD2o2AwXjAMBgNVHRMBAf8EAjAAMA4GA1UdDwEB/wQEAwIGwDAdBgNVHQ4EFgQUQnB9DFTDl7G2+iCrVbK1d8QO9rYwHwYDVR0jBBgwFoAUQnB9DFTDl7G2+iCrVbK1d8QO9rYwCgYIKoZIzj0EAwIDSAAwRQIhAKkNJGfcCpl7wxfQCvK84t4XHpq/gJuChY8+rdMV6DBDAiAl0H98fu0taGviZTSghWO0wcgvu4sEBUE8ha56AW0duQ==</X509Certificate>
</DigitalId>
</ServiceDigitalIdentity>
</ServiceDigitalIdentities>
<TSLLocation>http://127.0.0.1:45271/be.xml</TSLLocation>
<AdditionalInformation><OtherInformation><TSLType>http://uri.etsi.org/TrstSvc/TrustedList/TSLType/EUgeneric</TSLType>
</OtherInformation>
<OtherInformation><SchemeTerritory>BE</SchemeTerritory>
</OtherInformation>
<OtherInformation><add:MimeType>application/vnd.etsi.tsl+xml</add:MimeType>
</OtherInformation>
</AdditionalInformation>
</OtherTSLPointer>
</PointersToOtherTSL>
<ListIssueDateTime>2020-01-01T00:00:00Z</ListIssueDateTime>
<NextUpdate><dateTime>2061-01-01T00:00:00Z</dateTime>
</NextUpdate>
</SchemeInformation>
<TrustServiceProviderList></TrustServiceProviderList>
<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignedInfo xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/><ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha256"/><ds:Reference URI=""><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms>
<ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue>cGpAGY3iW74J2pBdZreppbkOph6rOyOseVZFrj4YNpk=</ds:DigestValue>
</ds:Reference></ds:SignedInfo><ds:SignatureValue>d40zDJjuTaRS7bM43eV316bWFm3n6jmWs0ofcB6kKhYysZXR9/ek0XZmpbLvICkEBh6oPmKhKs4MYmkEkc8hFA==</ds:SignatureValue>
<ds:KeyInfo><ds:X509Data><ds:X509Certificate>MIIBsDCCAVagAwIBAgIEAQAABTAKBggqhkjOPQQDAjAuMRgwFgYDVQQKDA9FeGFtcGxlIEFyY2hpdmUxEjAQBgNVBAMMCVNjYW5uZXIgNTAgFw0wMDAxMDEwMDAwMDBaGA8yMDYxMDEwMTAwMDAwMFowLjEYMBYGA1UECgwPRXhhbXBsZSBBcmNoaXZlMRIwEAYDVQQDDAlTY2FubmVyIDUwWTATBgcqhkjOPQIBBggqhkjOPQMBBwNCAATsZVHnXkNytpB+bfLRk6VbiEMRaDNMqlu1h8WXaTtJHsuIKf2Xwp04it5CSBovq/sBf+ODrjgVTWyDDpgDCuD2o2AwXjAMBgNVHRMBAf8EAjAAMA4GA1UdDwEB/wQEAwIGwDAdBgNVHQ4EFgQUQnB9DFTDl7G2+iCrVbK1d8QO9rYwHwYDVR0jBBgwFoAUQnB9DFTDl7G2+iCrVbK1d8QO9rYwCgYIKoZIzj0EAwIDSAAwRQIhAKkNJGfcCpl7wxfQCvK84t4XHpq/gJuChY8+rdMV6DBDAiAl0H98fu0taGviZTSghWO0wcgvu4sEBUE8ha56AW0duQ==</ds:X509Certificate>
</ds:X509Data>
</ds:KeyInfo>
</ds:Signature></TrustServiceStatusList>
